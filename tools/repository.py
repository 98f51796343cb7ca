"""The public repository, for the buttons and for links that leave a notebook."""

import re
import subprocess
from pathlib import Path

import yaml

#: The branch to which the workflow publishes the copies for Colab.
COLAB_BRANCH = "colab"
_REPOSITORY = re.compile(
    r"(?:\w+://)?(?:[^@/]+@)?(github\.com|gitlab\.com)(?::\d+(?=/.+/))?[:/]"
    r"([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def public_url(remote: str) -> str | None:
    """The web address of a GitHub or GitLab remote, without any credentials in it."""
    match = _REPOSITORY.fullmatch(remote.strip())
    return f"https://{match[1]}/{match[2]}" if match else None


def find_repository(root: Path) -> str | None:
    """The one that `_config.yml` names, or else the remote "origin"."""
    setting = yaml.safe_load((root / "_config.yml").read_text("utf-8"))["repository"]["url"]
    url = public_url(setting or _origin(root))
    if setting and not url:
        raise ValueError(
            "repository.url in _config.yml must be https://github.com/OWNER/NAME "
            "or https://gitlab.com/OWNER/NAME"
        )
    return url


def pages_url(repository: str | None) -> str | None:
    """Where the workflow publishes the book."""
    owner, _, name = _on_github(repository).partition("/")
    home = f"{owner.lower()}.github.io"
    return f"https://{home}/{name}".removesuffix(f"/{home}") if owner else None


def colab_url(repository: str | None) -> str | None:
    """The folder of copies, as Colab opens it. It reads only from GitHub."""
    name = _on_github(repository)
    return f"https://colab.research.google.com/github/{name}/blob/{COLAB_BRANCH}" if name else None


def _on_github(repository: str | None) -> str:
    return (repository or "").partition("https://github.com/")[2]


def _origin(folder: Path) -> str:
    # Outside a checkout of its own, git would answer for whichever repository lies above.
    if not (folder / ".git").exists():
        return ""
    command = ["git", "config", "--get", "remote.origin.url"]
    try:
        return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    except FileNotFoundError:
        return ""
