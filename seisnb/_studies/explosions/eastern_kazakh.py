"""The crust of the eastern Kazakh test site: Table 1 of Xie, Ge & Lay (2005)."""

from seisnb.earth import LayeredModel

EASTERN_KAZAKH = LayeredModel(
    top=[0, 1, 5, 10, 15, 25, 30, 45, 47.5],
    vp=[5.05, 5.66, 5.55, 6.01, 6.29, 6.65, 6.89, 7.59, 8.33],
    vs=[2.91, 3.21, 3.17, 3.41, 3.55, 3.73, 3.85, 4.20, 4.57],
    density=[2.7, 2.7, 2.7, 2.7, 2.9, 2.9, 2.9, 3.0, 3.3],
)
