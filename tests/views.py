"""The views that the pages declare, so that a new one is tested without being listed."""

from isingchain_dashboard.settings.combined import PARAMETERS
from isingchain_dashboard.settings.pages import PAGES

MOST_CHOICES = 10  # a longer list, such as that of a diagram's axes, is not one of views
# The choices of these views share their code, so the slow tests take only the hardest.
SAMPLED = {"shade": ["susceptibility"]}


def unlisted_views(links, most_choices=MOST_CHOICES):
    """A link for each choice of a view that none of these makes, from its page's first link."""
    found = []
    for page in PAGES.values():
        listed = [link for link in links if link.get("page", "explore") == page.name]
        if not listed:
            continue
        for name in page.views:
            choices = SAMPLED.get(name, getattr(PARAMETERS[name], "objects", []))
            made = {link.get(name, PARAMETERS[name].default) for link in listed}
            if len(choices) <= most_choices:
                found += [listed[0] | {name: choice} for choice in choices if choice not in made]
    return found
