"""Turn a clean submission of the analytic model into those that real converters write."""

import numpy as np

from gabls4 import toy
from gabls4.toy import path_of, rewritten

ATTRIBUTES = ("Model", "Reference", "Contact", "Diffusion", "Advection", "Time step", "Surface")
TOWER = {"2m": 2, "3m": 3.3, "9m": 8.8, "18m": 17.9, "25m": 25.3, "33m": 32.7, "42m": 41.9}


def _potential(data, old, new, z):
    data[old] = data[old].copy(data=(data[old].values / toy.exner(z)).astype("f4"))
    return data.rename({old: new})


def like_microhh(folder):
    """Potential temperature throughout, total fluxes as resolved ones, and staggered fields."""
    with rewritten(folder, "time") as box:
        data = _potential(box[0], "tsurf", "thsurf", 0)
        for label, z in TOWER.items():
            data = _potential(data, f"t{label}", f"th{label}", z)
        data = _potential(data, "wt_3m", "wth_3m", 3.3)
        data["shf"][:] = 1005 * -0.01
        data["TKE_3m"] -= 0.05
        box[0] = data
    for kind in ("meanprofile", "instprofile"):
        with rewritten(folder, kind) as box:
            data = box[0]
            for flux in ("wt", "uw"):
                data[f"{flux}_res"] += data[f"{flux}_sbg"]
            for part in ("sbg", "res"):
                data = _potential(data, f"wt_{part}", f"wth_{part}", toy.ZH)
            box[0] = data.assign_coords(time=data.time.copy(data=600.0 * np.arange(145)))
    with rewritten(folder, "3D") as box:
        data = box[0].drop_vars(["rho", "qv"]).rename(levf="lev")
        data["u"] = data.u.rename(lon="lonh")
        data["w"] = data.w.rename(lev="levh").assign_attrs(data.theta.attrs)
        data["theta"].attrs = {}
        box[0] = data
    for kind in ("time", "meanprofile", "instprofile", "3D"):
        with rewritten(folder, kind) as box:
            box[0].attrs = dict.fromkeys(ATTRIBUTES, "described")
    return folder


def like_mesonh(folder):
    """Free names, other dimensions and units, and no instantaneous profiles."""
    with rewritten(folder, "time") as box:
        box[0]["shf"] = box[0].shf.expand_dims(mask=1, axis=1)
        box[0] = box[0].drop_vars("t9m")
    with rewritten(folder, "meanprofile") as box:
        data = box[0].rename(pf="P", levf="zz").drop_vars("zf").assign_coords(zz=toy.Z)
        data["u"] = (data.u * 100).assign_attrs(units="cm/s")
        data = data.assign_coords(time=("time", data.time.values / 3600, {"units": "hours"}))
        box[0] = data.isel(zz=slice(None, None, -1))
    for kind in ("instprofile", "3D"):
        path_of(folder, kind).unlink()
    path_of(folder, "time").rename(folder / "gabls4_time_les_MESONH_stage3_zo3.nc")
    path_of(folder, "meanprofile").rename(
        folder / "new_gabls4_meanprofile_les_MESONH_stage3_zo3.nc"
    )
    return folder
