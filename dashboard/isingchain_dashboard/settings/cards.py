"""The names by which links and lessons choose the cards of each page. They are permanent."""

_NAMES = {
    "explore": "entropy energy couplings stretch flow path scales",
    "phase": "diagram energy magnetisation path wings hysteresis entropy caloric shell "
    "measurement answer inferred-energy",
    "dynamics": "ring trace energy histogram shell demon escape hysteresis",
    "reconstruct": "figures ladder correlations couplings "
    "upper-left upper-right lower-left lower-right",
    "data": "understood chain advice preview sites couplings transitions window beyond halves "
    "checks coupling-table transition-table window-table",
}
CARDS = {page: names.split() for page, names in _NAMES.items()}
EVERY_CARD = list(dict.fromkeys(name for names in CARDS.values() for name in names))
