"""The entropy surface, to turn with the mouse."""

import param

from ..plots.chain import entropy_surface
from ..plots.engine.drawing import Drawing
from .component import script
from .part import Part


class EntropySurface(Part):
    """`state` has `points`, the one to `touch` above them, the `slopes` there, and `pinned`."""

    vertices = param.List()
    triangles = param.List()
    rim = param.List()
    colours = param.Dict(entropy_surface.COLOURS)
    home = param.Dict(entropy_surface.VIEW)
    type_size = param.Integer(13)
    state = param.Dict({"points": [], "touch": None, "slopes": None})
    camera = param.Dict({})

    _esm = script("ui/components/surface.js")

    def load(self) -> None:
        """Sends the mesh, which is put off until the view is first shown."""
        if not self.vertices:
            self.param.update(entropy_surface.mesh())

    def drawing(self) -> Drawing:
        """Draw the surface from the angle to which the user has turned it."""
        return entropy_surface.surface(**self.state, **self.camera)
