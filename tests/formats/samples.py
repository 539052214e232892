"""One small mesh in both SNDlib formats."""

PLACES = {"Nord": (10, 54), "Süd": (10, 48), "Ost": (14, 51), "West": (6, 51)}
LINKS = [("Nord", "Süd"), ("Nord", "Ost"), ("Nord", "West"), ("Süd", "Ost"), ("Süd", "West")]
DEMANDS = [("Nord", "Süd", 120), ("Süd", "Nord", 150), ("Ost", "West", 45.5), ("West", "Nord", 0)]

NATIVE = "\n".join(
    [
        "?SNDlib native format; type: network; version: 1.0",
        "# a comment (with a bracket",
        "META (\n  unit  = MBITPERSEC\n  origin = made up (for tests)\n)",
        "NODES (",
        *(f"  {name} ( {x:.2f} {y:.2f} )" for name, (x, y) in PLACES.items()),
        ")\nLINKS (",
        *(f"  L{i} ( {a} {b} ) 0.00 0.00 0.00 1.00 ( 155.00 1.00 )" for i, (a, b) in enumerate(LINKS)),
        ")\nDEMANDS (",
        *(f"  D{i} ( {a} {b} ) 1 {rate:.3f} UNLIMITED" for i, (a, b, rate) in enumerate(DEMANDS)),
        ")\nADMISSIBLE_PATHS (\n  D0 (\n    P_0 ( L0 )\n  )\n)\n",
    ]
)

XML = "\n".join(
    [
        '<?xml version="1.0" encoding="ISO-8859-1"?>',
        '<network xmlns="http://sndlib.zib.de/network" version="1.0">',
        "<meta><unit>MBITPERSEC</unit></meta><networkStructure><nodes>",
        *(f'<node id="{n}"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>' for n, (x, y) in PLACES.items()),
        "</nodes><links>",
        *(f'<link id="L{i}"><source>{a}</source><target>{b}</target></link>' for i, (a, b) in enumerate(LINKS)),
        "</links></networkStructure><demands>",
        *(
            f'<demand id="D{i}"><source>{a}</source><target>{b}</target><demandValue>{rate}</demandValue></demand>'
            for i, (a, b, rate) in enumerate(DEMANDS)
        ),
        "</demands></network>",
    ]
)
