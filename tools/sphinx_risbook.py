"""A Sphinx extension: add the Binder button when there is a public repository to launch."""

import os
import re
import subprocess
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

_REPOSITORY = re.compile(
    r"(?:\w+://)?(?:[^@/]+@)?(github\.com|gitlab\.com)(?::\d+(?=/.+/))?[:/]"
    r"([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def public_url(remote: str) -> str | None:
    """The web address of a GitHub or GitLab remote, without any credentials in it."""
    match = _REPOSITORY.fullmatch(remote.strip())
    return f"https://{match[1]}/{match[2]}" if match else None


def _origin(folder: Path) -> str:
    # Outside a checkout of its own, git would answer for whichever repository lies above.
    if not (folder / ".git").exists():
        return ""
    command = ["git", "config", "--get", "remote.origin.url"]
    try:
        return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    except FileNotFoundError:
        return ""


def _add_binder_button(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    setting = options.get("repository_url")
    url = public_url(setting or _origin(Path(app.srcdir)))
    if setting and not url:
        raise ConfigError(
            "repository.url in _config.yml must be https://github.com/OWNER/NAME "
            "or https://gitlab.com/OWNER/NAME"
        )
    if url:
        options.update(repository_url=url, use_repository_button=True)
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"


def setup(app: Sphinx) -> dict[str, Any]:
    os.environ["RISBOOK_PROGRESS"] = "0"  # the chapters' kernels inherit it
    app.connect("config-inited", _add_binder_button)
    return {"parallel_read_safe": True}
