"""The settings that turn a global ARPEGE into one column on one process, whatever the case.

They are those that EMS (github.com/romainroehrig/EMS) makes for ARPEGE-Climat 6.3 and cycle 46.
"""

from typing import Any

from dephy_adapters.arpege.edits import Edits


def _all(value: Any, keys: str) -> dict[str, Any]:
    return dict.fromkeys(keys.split(), value)


_BOTH = {
    "NAMPAR0": {"LMPOFF": True} | _all(1, "NPRGPEW NPRGPNS NPROC NPRTRV NPRTRW"),
    "NAMPAR1": _all(1, "NSTRIN NSTROUT"),
    "NAMDYN": {"LADVF": False},
    "NAMGFL": {"YCVGQ_NL%LCDERS": True},
}
_CLIMAT = {
    "NAMCT0": _all(True, "LCALLSFX LELAM LREGETA LRPLANE")
    | _all(False, "LCORWAT LFPOS LSFXORO")
    | _all(1, "NFRHIS NFRPOS NFRSDI NFRSFXHIS NHISTS(0)")
    | {"NPRINTLEV": 2},
    "NAMDIM": {"NPROMA": -4},
    "NAMDYN": {"LSETTLS": False, "NCOMP_CVGQ": 1, "VMAX1": 100.0, "VMAX2": 120.0},
    "NAMGFL": {"YCVGQ_NL%LSP": True},
    "NAMMCC": {"LMCC03": False},
    "NAMPAR1": {"LEQ_REGIONS": False},
    "NAMPHY": _all(False, "LAEROSUL LAEROVOL LOZONE LRELAXT LRELAXW"),
    "NAMXFU": {"NFRRAZ": 1},
    **_all({}, "NAMDIMO NEMELBC0A NEMELBC0B"),  # the model stops on a group that is absent
}
_CLIMAT_REMOVED = {
    **_all("*", "NAMAFN NAMDPHY NAMFPC NAMRGRI NAMVV1"),
    "NAMCT0": "NDH*TS NFRCORM NFRDH* NFRGDI NGDITS NHISTS NPOSTS NSDITS NSFXHISTS NSPPR NSTOP",
    "NAMCT1": "N1POS N1SFXHIS",
    "NAMDIM": "NCMAX NDGLG NDLON NFAUX NFLEVG NSMAX NTMAX NXMAX",
    "NAMDYN": "NSREFDH TSTEP",
}
_NWP = {
    "NAMARG": {"CNMEXP": "ARPE", "LELAM": True},
    "NAMCT0": {"LGRIB_API": False, "LNHEE": False, "NFPOS": 0},
    "NAMCT1": _all(0, "N1POS N1SFXHIS"),
    "NAMDYN": _all(False, "LIMPF LQMPD LQMT LQMVD") | {"NCOMP_CVGQ": 2, "NSITER": 0},
    "NAMGFL": _all(True, "YCVGQ_NL%LGP YQ_NL%LGP")
    | _all(False, "YCVGQ_NL%LSP YQ_NL%LQM YQ_NL%LSP YTKE_NL%LPHY")
    | {f"Y{x}_NL%LREQOUT": True for x in "ILRS"}
    | {f"Y{x}_NL%NCOUPLING": 0 for x in "ILQRS"}
    | {"YQ_NL%NREQIN": 1, "YR_NL%NREQIN": 0, "YS_NL%NREQIN": 0},
    "NAMIO_SERV": {"NPROC_IO": 0},
    "NAMPHY": {"LEDR": False},
    "NAMXFU": _all(False, "LXCLP LXCLS LXCTOP LXFU LXHHCLS LXICV LXNEBPA LXNEBTT LXNUVCLS LXQCLS")
    | _all(False, "LXSOIL LXTGST LXTTCLS LXVISI LXVISI2 LXXGST LXXGST2"),
    "NEMELBC0A": {"LESPCPL": False},
}
_NWP_REMOVED = {**_all("*", "NAMDDH NAMDYNA NAMFPC NAMFPSC2_DEP"), "NAMFA": "NVGRIB"}
_IN_INITIAL_FILE = ("YQ_NL%NREQIN", "YL_NL%NREQIN", "YI_NL%NREQIN", "YTKE_NL%NREQIN")


def make_one_column(edits: Edits, *, climat: bool) -> None:
    """Add the settings of either model."""
    for group, patterns in (_CLIMAT_REMOVED if climat else _NWP_REMOVED).items():
        edits.remove(group, *patterns.split())
    for group, keys in [*_BOTH.items(), *(_CLIMAT if climat else _NWP).items()]:
        edits.set(group, keys)
    if climat:
        # The model must ask the initial file for the fields that nam1D gives, and for no other.
        asked = edits.found("NAMGFL", "*%NREQIN")
        edits.set("NAMGFL", {key: int(key in _IN_INITIAL_FILE) for key in asked})
