import pytest
from pypdf import PdfReader

from tools.browser import PAGES
from tools.pdf import write_pdf

pytestmark = pytest.mark.built_book


def test_the_pdf_has_every_page_and_links_within_itself(chromium, tmp_path):
    write_pdf(chromium, tmp_path / "book.pdf")
    book = PdfReader(tmp_path / "book.pdf")
    chapters = [item for item in book.outline if not isinstance(item, list)]
    assert len(chapters) == len(PAGES)
    labels = book.page_labels
    for chapter in chapters:
        number = book.get_destination_page_number(chapter)
        words = book.pages[number].extract_text().split()
        assert chapter.title.split()[0] in words
        assert labels[number] in words  # the printed number is the reader's
    links = [link.get_object() for page in book.pages for link in page.get("/Annots", [])]
    assert [link for link in links if "/A" in link and "file:" in link["/A"].get("/URI", "")] == []
    assert sum("/Dest" in link for link in links) > 500
