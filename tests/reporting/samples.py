LOW_VARIANCE = {"type": "stochastic", "means": [0.4, 0.5, 0.5], "distribution": "two-point"}
ATTACK = {"attack": "swap", "level": {"sweep": [0, 300]}}
ORDINARY = {
    "name": "ordinary",
    "horizons": [500, 5000, 20_000],
    "seeds": 32,
    "environments": [
        LOW_VARIANCE | {"name": "iid", "variances": {"sweep": [0.01, 0.2]}},
        LOW_VARIANCE | {"name": "attacked", "variances": 0.01, "corruption": ATTACK},
        {"type": "minimax", "arms": 3},
    ],
    "algorithms": ["lb-inf-v", {"type": "lb-inf-v", "name": "twin"}, "tsallis-inf-rv", "ucb-v"],
}

NAMES = [
    "<script>document.title='x'</script><b>",
    "=1+1",
    "_a $x^$ 50% #1 & {\\relax} ~",
    "[red]a|b[/red] *c* \x1b[31m",
    "../../é 損失 🎲",
]
AWKWARD = {
    "name": "<i>$a_ [red]",
    "description": "<img src=x onerror=alert(1)>",
    "horizons": [100, 200],
    "seeds": 1,
    "environments": [
        {"type": "stochastic", "means": [0.4, 0.5], "name": name} for name in NAMES[2:]
    ],
    "algorithms": [{"type": "ucb1", "name": name} for name in NAMES],
}
