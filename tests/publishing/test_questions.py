import pytest
from docutils import nodes
from docutils.core import publish_doctree

from epinb.publishing.questions import letter_choices


@pytest.mark.parametrize(
    ("items", "lettered", "shown"),
    [
        (["(a) One", "(b) *Two*"], True, ["One", "Two"]),
        (["(a) One", "(c) Two"], False, ["(a) One", "(c) Two"]),
        (["(a) One", ""], False, ["(a) One", ""]),
    ],
)
def test_only_bullets_lettered_in_order_become_a_lettered_list(items, lettered, shown):
    doctree = publish_doctree("\n".join(f"- {item}".replace("(", r"\(") for item in items))
    for text in list(doctree.findall(nodes.Text)):  # Without reStructuredText's escapes
        text.parent.replace(text, nodes.Text(text.astext()))
    letter_choices(None, doctree)
    assert isinstance(doctree[0], nodes.enumerated_list) == lettered
    assert [item.astext() for item in doctree[0]] == shown
