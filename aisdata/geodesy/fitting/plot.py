"""A fit's horizontal residuals as arrows on a plan, in SVG."""

import math
from html import escape

import numpy as np

from aisdata.geodesy.fitting.fit import Fit

_SIZE, _BORDER, _LONGEST_ARROW = 720, 110, 80
_INK, _ALARM = "#1f4e79", "#b3261e"


def residual_plot(fit: Fit) -> str:
    """North is up. The plan and the arrows each have their own scale bar."""
    plan_m = fit.plan_m - (fit.plan_m.min(axis=0) + fit.plan_m.max(axis=0)) / 2
    plan_scale = (_SIZE / 2 - _BORDER) / max(float(np.abs(plan_m).max()), 1.0)
    longest_m = max(float(np.hypot(*fit.residuals_m.T[:2]).max()), 0.001)
    arrow_scale = _LONGEST_ARROW / longest_m
    title = f"Residuals of {fit.options.model}, given minus transformed; north is up"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_SIZE} {_SIZE + 40}" '
        'font-family="sans-serif" font-size="13">',
        f"<title>{title}</title>",
        '<marker id="head" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" '
        'orient="auto"><path d="M0 0L8 4L0 8z"/></marker>',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="20" y="24" font-size="15">{title}</text>',
    ]
    for ident, (north_m, east_m), residual_m in zip(
        fit.idents, plan_m, fit.residuals_m, strict=True
    ):
        x, y = _SIZE / 2 + east_m * plan_scale, _SIZE / 2 - north_m * plan_scale
        across, down = residual_m[1] * arrow_scale, -residual_m[0] * arrow_scale
        label = f"{escape(ident)}{' (outlier)' if ident == fit.outlier else ''}"
        colour = _ALARM if ident == fit.outlier else _INK
        parts.append(
            f'<g fill="{colour}"><circle cx="{x:.1f}" cy="{y:.1f}" r="3"/>'
            f'<path d="M{x:.1f} {y:.1f}l{across:.1f} {down:.1f}" stroke="{colour}" '
            'stroke-width="1.5" marker-end="url(#head)"/>'
            f'<text x="{x:.1f}" y="{y + (-8 if down > 0 else 18):.1f}" text-anchor="middle">'
            f"{label}</text></g>"
        )
    parts += [_scale_bar(20, plan_scale, "on the ground"), _scale_bar(380, arrow_scale, "residual")]
    return "\n".join([*parts, "</svg>\n"])


def _scale_bar(left: int, scale: float, meaning: str) -> str:
    length_m = 10.0 ** math.floor(math.log10(160 / scale))
    length_m *= max(
        factor for factor in (1, 2, 5) if factor == 1 or factor * length_m * scale <= 160
    )
    return (
        f'<path d="M{left} {_SIZE + 16}h{length_m * scale:.1f}" stroke="black" stroke-width="2"/>'
        f'<text x="{left + length_m * scale + 8:.1f}" y="{_SIZE + 20}">'
        f"{length_m:g} m {meaning}</text>"
    )
