"""`earmark list`."""

from ..output import JsonFlag, report


def command(as_json: JsonFlag = False) -> None:
    """List the protocols, paradigms and rigs that are known by name."""
    from ...protocols.overview import overview

    sections = overview()
    width = max(len(entry["name"]) for entries in sections.values() for entry in entries)
    text = "\n\n".join(
        "\n".join([kind.capitalize(), *(f"  {e['name']:{width}}  {e['summary']}".rstrip() for e in entries)])
        for kind, entries in sections.items()
    )
    report(sections, text, as_json=as_json)
