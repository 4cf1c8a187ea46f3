"""What the mouse does on the map: pan, click, drag, select with a box, draw and point."""

from typing import Literal

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QToolTip

from ...widgets.basics import tooltip
from ...widgets.map.content import Marks, Strokes
from . import facts
from .dragging import Drag
from .map_state import MapState
from .selection import Selected

Tool = Literal["move", "box", "draw", "point"]

_OPEN_REACH, _REACH, _SNAP = 11, 7, 10  # pixels
_Type, _Cursor = QEvent.Type, Qt.CursorShape


class Gestures(QObject):
    tool_changed = Signal()
    outline_drawn = Signal(object)  # its corners, in the map's world
    pointed = Signal(QPointF)  # with the tool `point`
    menu_wanted = Signal(object, QPoint)  # for a pixel or None, and where on the screen

    def __init__(self, state: MapState) -> None:
        super().__init__(state)
        self.state, self.canvas = state, state.canvas
        self.tool: Tool = "move"
        self.drag: Drag | None = None
        self._pressed: QPointF | None = None
        self._held = -1, -1
        self._doing: Literal["", "pan", "box", "drag"] = ""
        self._pointer, self._snaps = QPointF(), True
        self._corners: list[np.ndarray] = []
        # Moves that pile up during one update are answered once.
        self._follow_soon = QTimer(self, interval=0, singleShot=True)
        self._follow_soon.timeout.connect(self._follow)
        self.canvas.installEventFilter(self)
        state.redrawing.connect(self._interrupt)

    def _interrupt(self, is_new_case: bool) -> None:
        """A pan or an outline outlasts a better plan."""
        if self.drag or is_new_case:
            self.cancel()

    def use(self, tool: Tool) -> None:
        self.cancel()
        self.tool = tool
        self.canvas.setCursor(_Cursor.ArrowCursor if tool == "move" else _Cursor.CrossCursor)
        self.tool_changed.emit()

    def cancel(self) -> None:
        drag = self.drag
        self.drag, self._pressed, self._doing, self._corners = None, None, "", []
        self._sketch(None)
        if drag:
            drag.abandon()

    def under(self, at: QPointF) -> tuple[int, int]:
        """The site and the client at a pixel; -1 for none."""
        if (picture := self.state.picture) is None:
            return -1, -1
        content = picture.content
        client, client_away = self.canvas.nearest(content.clients, at)
        client = client if client_away <= _REACH else -1
        site, away = self.canvas.nearest(content.sites, at, content.opened)
        if away <= _OPEN_REACH:
            return site, client
        site, away = self.canvas.nearest(content.sites, at)
        return (site if away <= min(_REACH, client_away + 2) else -1), client

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent) and self.state.picture:
            left = event.button() == Qt.MouseButton.LeftButton
            if kind == _Type.MouseMove:
                self._move(event)
            elif kind == _Type.MouseButtonPress and left:
                self._press(event)
            elif kind == _Type.MouseButtonRelease and left:
                self._release(event.position())
            elif kind == _Type.MouseButtonDblClick and left:
                self._double_click(event.position())
            return False
        if isinstance(event, QContextMenuEvent):
            self.cancel()
            by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
            at = QPointF(event.pos()) if by_mouse else None
            self.menu_wanted.emit(at, event.globalPos())
            return True
        if isinstance(event, QHelpEvent) and kind == _Type.ToolTip:
            text = tooltip(self.hover_text(QPointF(event.pos())))
            QToolTip.showText(event.globalPos(), text, self.canvas)
            return True
        return isinstance(event, QKeyEvent) and self._key(event)

    def _key(self, event: QKeyEvent) -> bool:
        busy = self.tool != "move" or self._pressed is not None
        if event.type() == _Type.ShortcutOverride and event.key() == Qt.Key.Key_Escape and busy:
            event.accept()
        if event.type() != _Type.KeyPress:
            return False
        if event.key() == Qt.Key.Key_Escape:
            if not busy:
                self.state.select(Selected())
            self.use("move")
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.tool == "draw":
            self._finish_region()
        elif event.key() == Qt.Key.Key_Backspace and self._corners:
            self._corners.pop()
            self._sketch(self._corners or None)
        else:
            return False
        return True

    def hover_text(self, at: QPointF) -> str:
        picture, view, (site, client) = self.state.picture, self.state.view, self.under(at)
        if picture is None or self._pressed is not None:
            return ""
        places = Selected(*(np.setdiff1d([place], [-1]) for place in (site, client)))
        lines = facts.about_places(picture, view, places)
        if not lines and (region := self.state.region_at(at)) >= 0:
            lines = facts.about_region(picture, region)
        return "\n".join(lines)

    def _press(self, event: QMouseEvent) -> None:
        self._pressed = self._pointer = event.position()
        self._held = self.under(self._pressed)
        boxing = self.tool == "box" or bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        self._doing = "box" if boxing and self.tool in ("move", "box") else ""
        self.state.say("")
        QToolTip.hideText()

    def _move(self, event: QMouseEvent) -> None:
        at, view = event.position(), self.canvas.viewport
        if self._pressed is None:
            self._hover(event)
            return
        if not self._doing:
            # An unsteady click on a site must not move it.
            slack = QApplication.startDragDistance() / (2 if max(self._held) < 0 else 1)
            if (at - self._pressed).manhattanLength() < slack:
                return
            self._doing = "drag" if self._begin_drag() else "pan"
            self.canvas.setCursor(_Cursor.ClosedHandCursor)
        if self._doing == "pan":
            self.canvas.look(view.moved(at.x() - self._pointer.x(), at.y() - self._pointer.y()))
        elif self._doing == "box":
            (left, top), (right, bottom) = view.to_world(self._pressed), view.to_world(at)
            self._sketch([(left, top), (right, top), (right, bottom), (left, bottom)])
        else:
            self._snaps = not event.modifiers() & Qt.KeyboardModifier.ControlModifier
            self._follow_soon.start()
        self._pointer = at

    def _hover(self, event: QMouseEvent) -> None:
        at, picture = event.position(), self.state.picture
        if self.tool == "draw" and self._corners:
            self._sketch([*self._corners, self.canvas.viewport.to_world(at)])
        elif self.tool == "move" and picture:
            site, client = self.under(at)
            pointed = max(site, client) >= 0
            shape = _Cursor.PointingHandCursor if pointed else _Cursor.ArrowCursor
            self.canvas.setCursor(_Cursor.OpenHandCursor if picture.is_open(site) else shape)
            if pointed or QToolTip.isVisible():
                text = tooltip(self.hover_text(at))
                QToolTip.showText(event.globalPosition().toPoint(), text, self.canvas)

    def _begin_drag(self) -> bool:
        state, (site, client) = self.state, self._held
        picture, view = state.picture, state.view
        if self.tool != "move" or picture is None or not len(picture.scene.opened):
            return False
        if picture.is_open(site):
            drag = Drag(state, picture, site=site)
        elif client >= 0 and view.drags_clients:
            drag = Drag(state, picture, client=client)
        else:
            return False
        if state.editable:
            self.drag = drag
        elif reason := state.why_locked():
            state.say(reason)
        return self.drag is not None

    def _follow(self) -> None:
        if (drag := self.drag) is None:
            return
        stage, opened, at = drag.start.stage, drag.start.content.opened, self._pointer
        target, away = self.canvas.nearest(stage.sites, at)
        origin = (stage.clients[drag.client] if drag.client >= 0 else stage.sites[drag.site])[None]
        pointer = self.canvas.viewport.to_world(at)
        drag.trail = Strokes(origin, pointer[None], "muted"), Marks(origin, "muted", 6)
        on_ground = away > _SNAP or not self._snaps
        if drag.client >= 0:
            open_target, open_away = self.canvas.nearest(stage.sites, at, opened)
            drag.try_site(target if away <= _SNAP < open_away or open_target < 0 else open_target)
        elif self.state.view.places_freely(drag.start.instance):
            drag.try_position(self.state.coordinates_at(at))
        elif why := stage.territory.distances.why_no_new_site:
            drag.try_site(target, f"{why} The site goes to the nearest candidate." * on_ground)
        elif on_ground:
            drag.try_new_site(self.state.coordinates_at(at))
        else:
            drag.try_site(target)

    def _release(self, at: QPointF) -> None:
        pressed, doing, (site, client) = self._pressed, self._doing, self._held
        if pressed is None:
            return
        if self._follow_soon.isActive():
            self._follow_soon.stop()
            self._follow()
        drag, self.drag, self._pressed, self._doing = self.drag, None, None, ""
        if self.tool == "draw":
            self.canvas.setCursor(_Cursor.CrossCursor)
            if not doing:
                self._corners.append(self.canvas.viewport.to_world(at))
                self._sketch(self._corners)
            return
        if self.tool == "point":
            self.canvas.setCursor(_Cursor.CrossCursor)
            if not doing:
                self.use("move")
                self.pointed.emit(at)
            return
        self.use("move")
        if drag:
            drag.drop()
        elif doing == "box":
            self.state.select_box(QRectF(pressed, at).normalized())
        elif not doing:
            self.state.click(site, client, at)

    def _double_click(self, at: QPointF) -> None:
        if self.tool == "draw":
            self._finish_region()
        elif self.tool == "move" and self.under(at)[0] < 0:
            self.canvas.zoom(2, at)

    def _finish_region(self) -> None:
        corners = self._corners
        self.use("move")
        self.outline_drawn.emit(np.reshape(corners, (-1, 2)))

    def _sketch(self, corners: object) -> None:
        self.canvas.sketch = None if corners is None else np.array(corners)
        self.canvas.update()
