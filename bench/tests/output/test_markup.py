import pytest

from tolbench.output.markup import markdown_text


@pytest.mark.parametrize(
    "text", ["a|b", "[x](y)", "*a* _b_ `c`", "<b>&amp;", "![i](j)", "~~s~~", "a\\"]
)
def test_markdown_renders_users_text_literally(text):
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    cell = parser.parse(f"| {markdown_text(text)} | b |\n|---|---|")[4]
    assert [(token.type, token.content) for token in cell.children] == [("text", text)]
