"""One invented stock, written out in many layouts."""

from pathlib import Path

CASES = Path(__file__).parents[1] / "engine" / "tables" / "cases"
YEARS = list(range(2001, 2015))
CATCH = [60, 100, 140, 180, 200, 200, 160, 120, 80, 60, 60, 80, 100, 120]
INDEX = [2.06, 1.81, 1.77, 1.63, 1.34, 1.18, 1.08, 0.93, 0.98, 1.1, 1.17, 1.27, 1.42, 1.38]
SECOND = [48.0, 48.4, 43.8, 37.7, 35.9, 30.2, 25.5, 24.9, 24.1, 27.7, 29.3, 33.0, 34.1, 35.6]


def _fields():
    """Year, catch, two indices, two shares of the catch (a, b), a quarter of it, and the efforts to match."""
    for y, c, i, j in zip(YEARS, CATCH, INDEX, SECOND, strict=True):
        a, b = 0.75 * c, 0.25 * c
        values = {
            "y": y,
            "c": c,
            "i": i,
            "j": j,
            "a": a,
            "b": b,
            "q": b,
            "half": 2 * b,
            "se": 0.2 + y % 3 / 100,
        }
        values |= {"e": c / i, "ea": a / i, "eb": b / i, "ej": b / j, "revenue": 3 * c, "cost": 7 * c / i}
        yield {name: f"{value:.7g}" for name, value in values.items()}


def lines(header, *templates):
    """Each template gives one line a year."""
    return "\n".join([header, *(each.format(**year) for year in _fields() for each in templates), ""])


def across(*rows):
    """Each row is its labels and the template of a year's cell."""
    return "\n".join(",".join([label, *(cell.format(**year) for year in _fields())]) for label, cell in rows)


def files_of(files):
    named = files if isinstance(files, dict) else {"table.csv": files}
    return [(name, each.encode() if isinstance(each, str) else each) for name, each in named.items()]


_CATCH, _INDEX = lines("year,catch", "{y},{c}"), lines("year,cpue", "{y},{i}")
_TIDY = lines("year,catch,cpue", "{y},{c},{i}")
_FLEETS = lines("Yr,JPN,BRA", "{y},{i},{j}")
_ASPIC = 'ASPIC-V7\n# A comment\n"Invented"\nFIT 102\nLOGISTIC YLD SSE\n14 2\nDATA\n'

# Those named "two ..." have both indices.
LAYOUTS = {
    "French": lines("Année;Débarquements (t);Indice d'abondance", "{y};{c};{i}")
    .replace(".", ",")
    .encode("cp1252"),
    "French effort": lines("Année;Prises;Jours de pêche", "{y};{c};{e}"),
    "Portuguese": lines("ANO;CAPTURAS;ESFORÇO (dias)", "{y};{c};{e}").encode("cp1252"),
    "standardised": lines("year,catch,cpue,cpue_standardized", "{y},{c},{j},{i}"),
    "standardised alone": lines("year,catch,std_cpue", "{y},{c},{i}"),
    "estandarizada": lines("año,captura,CPUE nominal,CPUE estandarizada", "{y},{c},{j},{i}"),
    "ICES advice": lines(
        "Year,ICES advice,Predicted catch corresp. to advice,Agreed TAC,"
        "Official landings,ICES landings,Survey index",
        "{y},Reduce F,<{a},{b},{a},{c},{i}",
    ),
    "catches, landings and discards": lines("Year,Landings,Discards,Catches,Index", "{y},{a},{b},{c},{i}"),
    "landings and discards in one": lines("Year,Landings + discards,Landings,Index", "{y},{c},{a},{i}"),
    "fleets in columns": lines("year,catch_trawl,catch_line,cpue", "{y},{a},{b},{i}"),
    "fleets and their total": lines("year,catch_trawl,catch_line,Total,cpue", "{y},{a},{b},{c},{i}"),
    "fleets and a plain total": lines("year,catch,catch_cod,catch_other,cpue", "{y},{c},{a},{b},{i}"),
    "countries": lines("Year,Landings Spain (t),Landings Portugal (t),CPUE", "{y},{a},{b},{i}"),
    "landings, discards and a total": lines("Year,Landings,Discards,Total,Index", "{y},{a},{b},{c},{i}"),
    "weight and numbers": lines("Year,Catch numbers,Catch weight,Index", "{y},{a},{c},{i}"),
    "stock as a size": lines("year,stock,catch,cpue", "{y},{j},{c},{i}"),
    "limits of an index": lines("year,catch,cpue,cpue_LL,cpue_UL", "{y},{c},{i},{se},{j}"),
    "mean and std": {"a.csv": _CATCH, "survey.csv": lines("Year,Mean,Std,N", "{y},{i},{se},{c}")},
    "long, back to front": lines("unit,value,variable,year", "t,{c},catch,{y}", "kg/h,{i},cpue,{y}").replace(
        "catch", "Catch", 1
    ),
    "SPiCT with units": lines("obsC,timeC,obsI,timeI\nt,year,kg/h,year", "{c},{y},{i},{y}"),
    "high seas": lines("Ano,Produção (t),High seas CPUE", "{y},{c},{i}"),
    "ASPIC 5": "FIT\n'Title'\nLOGISTIC YLD SSE\n1d-8\n14\n" + lines("'Fleet'\nCC", "{y} {i}d0 {c}D+00"),
    "gears alone": lines("Year,Trawl,Longline,CPUE", "{y},{a},{b},{i}"),
    "merged headings": lines("Year,Catch,,CPUE\n,Trawl,Line,kg/h", "{y},{a},{b},{i}"),
    "merged headings above": lines(",Landings,,Index\nYear,Trawl,Line,Spring", "{y},{a},{b},{i}"),
    "fleets in files": {
        "catch_trawl.csv": lines("year,catch", "{y},{a}"),
        "catch_line.csv": lines("year,catch", "{y},{b}"),
        "i.csv": _INDEX,
    },
    "fleets in rows": lines("año,flota,captura,cpue", "{y},industrial,{a},{i}", "{y},artesanal,{b},"),
    "fleets under any heading": lines("year,type,catch,cpue", "{y},Trawl,{a},{i}", "{y},Gillnet,{b},{i}"),
    "fleets with total rows": lines(
        "year,country,catch,cpue", "{y},A,{a},", "{y},B,{b},", "{y},Total,{c},{i}"
    ),
    "fleets with unnamed totals": lines("year,gear,catch,cpue", "{y},A,{a},", "{y},B,{b},", "{y},,{c},{i}"),
    "year written once": lines("year,gear,catch,cpue", "{y},trawl,{a},{i}", ",line,{b},") + ",Total,1660,",
    "fleets and halves": lines(
        "year,semester,fleet,catch,cpue", "{y},1,a,{q},{i}", "{y},2,a,{half},{i}", "{y},1,b,{b},{i}"
    ),
    "quarters as text": lines("period,catch,cpue", *(f"{{y}}-Q{n},{{q}},{{i}}" for n in "1234")),
    "months": lines("month,catch,cpue", "{y}-01,{a},{i}", "{y}-07,{b},"),
    "months by name": lines("mes,captura,cpue", "ene-{y},{a},{i}", "jul-{y},{b},"),
    "seasons of a year": lines("year,season,catch,effort", "{y},1,{a},{ea}", "{y},2,{b},{eb}"),
    "trips": lines("Fecha;Barco;Kilos;Horas", "15/03/{y};Alba;{a};{ea}", "15/03/{y};Alba;{b};{eb}"),
    "trips by number": lines("year,trip_id,landings,days", "{y},{y}1,{a},{ea}", "{y},{y}2,{b},{eb}"),
    "footnotes": _TIDY.replace(",60,", ",60 (p),")
    .replace("2014,120", "2014†,120e")
    .replace("1.1\n", "1.1¹\n"),
    "rows with other separators": _TIDY.replace("2001,60,2.06", "2001;60;2.06").replace(
        "2014,120,1.38", "2014\t120\t1.38"
    ),
    "heading with spaces": lines("year catch cpue", "{y}\t{c}\t{i}"),
    "lined up with tabs": lines("year\tcatch\tcpue", "{y}\t{c}\t{i}").replace("\t60\t", "\t60\t\t"),
    "row names of R": '"year" "catch" "cpue"\n'
    + "".join(f'"{n}" {line}\n' for n, line in enumerate(lines("", "{y} {c} {i}").split("\n")[1:-1], 1)),
    "comments": "# catch by year, with an index, and effort\n# year 2001, 14 rows\n" + _TIDY,
    "settings above": "Stock,Bream\nFirst year,2001\nM,0.3\n\n" + _TIDY,
    "notes below": _TIDY + "\nNotes\n2005,reserve created\nLinf,about 40 cm\n",
    "one table below another": f"Catches\n{_CATCH}\nSurvey\n{_INDEX}",
    "years across": across(("year", "{y}"), ("catch", "{c}"), ("index", "{i}")),
    "years across, by fleet": across(
        ("", "X{y}"), ("Trawl", "{a}"), ("Line", "{b}"), ("Total", "{c}"), ("CPUE", "{i}")
    ),
    "years across, as FAO has them": {
        "capture.csv": across(
            ("Country,Species,Unit", "[{y}]"), ("Spain,Bream,t", "{a}"), ("Peru,Bream,t", "{b}")
        ),
        "i.csv": _INDEX,
    },
    "DLMtool": "Name,Bream\nMort,0.2\n"
    + across(
        ("Year", "{y}"),
        ("Catch", "{c}"),
        ("CV Catch", "{se}"),
        ("Abundance index", "{i}"),
        ("Recruitment index", "{j}"),
    )
    + "\nDuration t,14\nAverage catch over time t,118",
    "long": lines("year,variable,value,unit", "{y},catch,{c},t", "{y},cpue,{i},kg/h"),
    "long, by fleet": lines(
        "year,fleet,type,value,cv", "{y},A,landings,{a},0.1", "{y},B,landings,{b},0.1", "{y},S,index,{i},0.2"
    ),
    "catch in tonnes": {"a.csv": lines("Year,Tonnes", "{y},{c}"), "b.csv": _INDEX},
    "catch under the stock's name": {"a.csv": lines("Year,Bream", "{y},{c}"), "b.csv": _INDEX},
    "web page": "<html><table><tr><th colspan=2>Bream</th></tr>"
    + lines("<tr><th>A&ntilde;o<th>Catch<th>CPUE", "<tr><td>{y}</td><td><b>{c}</b></td><td>{i}</td></tr>"),
    "two, JABBA": {
        "catchSWO.csv": lines("Yr,JPN_LL,BRA_PS", "{y},{a},{b}"),
        "cpueSWO.csv": _FLEETS,
        "seSWO.csv": lines("Yr,JPN,BRA", "{y},{se},{se}"),
    },
    "two, errors in an unnamed file": {
        "a.csv": lines("Yr,JPN,BRA", "{y},{se},{se}"),
        "b.csv": _FLEETS,
        "c.csv": _CATCH,
    },
    "two, errors below": f"{_CATCH}\nCPUE\n{_FLEETS}\nCV\n" + lines("Yr,JPN,BRA", "{y},{se},{se}"),
    "two, in files of their own": {"a.csv": _CATCH, "b.csv": _INDEX, "c.csv": lines("year,cpue", "{y},{j}")},
    "two, in rows": {"a.csv": _CATCH, "b.csv": lines("year,name,index,se", "{y},N,{i},0.2", "{y},S,{j},0.2")},
    "two, with the catch beside each": lines("year,survey,catch,index", "{y},N,{c},{i}", "{y},S,{c},{j}"),
    "two, long": {"a.csv": _CATCH, "b.csv": lines("year,survey,value", "{y},N,{i}", "{y},S,{j}")},
    "two efforts in columns": lines(
        "year,catch_trawl,effort_trawl,catch_line,effort_line", "{y},{a},{ea},{b},{ej}"
    ),
    "two efforts in rows": lines("year,gear,catch,effort", "{y},trawl,{a},{ea}", "{y},line,{b},{ej}"),
    "two, ASPIC": _ASPIC + lines('"Trawl"\nCE', "{y} {ea} {a}") + lines('"Line"\n"CE"', "{y} {ej} {b} 0.2"),
    "two, SPiCT": lines("timeC,obsC,timeI1,obsI1,timeI2,obsI2", "{y},{c},{y}.25,{i},{y}.75,{j}"),
}
