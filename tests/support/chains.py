"""A chain of any number of buses, as the lines of a file in each format."""


def matpower(buses):
    yield "function mpc = chain\nmpc.version = '2';\nmpc.baseMVA = 100;\nmpc.bus = [\n"
    yield from (f"{n} 1 1 0 0 0 1 1 0 230 1 1.1 0.9;\n" for n in range(1, buses + 1))
    yield "];\nmpc.gen = [1 0 0 9 -9 1 100 1 9 0];\nmpc.branch = [\n"
    yield from (f"{n} {n + 1} 0.01 0.1 0 0 0 0 0 0 1;\n" for n in range(1, buses))
    yield "];\n"


def raw(buses):
    yield "0, 100, 33, 0, 0, 60\n\n\n"
    yield from (f"{n},'B',230,{3 if n == 1 else 1},1,1,1,1,0\n" for n in range(1, buses + 1))
    yield "0\n0\n0\n1,'1',0,0,9,-9,1\n0\n"
    yield from (f"{n},{n + 1},'1',0.01,0.1\n" for n in range(1, buses))
    yield "0\nQ\n"


def toml(buses):
    yield "format = 1\ngenerator = [{ bus = 1 }]\nbus = [\n"
    yield from (f"{{ number = {n}, load_mw = 1 }},\n" for n in range(1, buses + 1))
    yield "]\nbranch = [\n"
    yield from (f"{{ from_bus = {n}, to_bus = {n + 1}, x = 0.1 }},\n" for n in range(1, buses))
    yield "]\n"


CHAINS = {".m": matpower, ".raw": raw, ".toml": toml}
