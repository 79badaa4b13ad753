"""The two small files that `drtsp init` writes when it is given none. Their figures are made up."""

SITES = """\
Site,Name,Fixed cost (EUR),Latitude,Longitude,Demand,Capacity
HAM,Hamburg,91000,53.55,9.99,410,1400
BER,Berlin,84000,52.52,13.40,760,1500
CGN,Cologne,88000,50.94,6.96,690,1500
FRA,Frankfurt,99000,50.11,8.68,450,1800
LEJ,Leipzig,61000,51.34,12.37,240,1100
NUE,Nuremberg,70000,49.45,11.08,220,1200
STR,Stuttgart,95000,48.78,9.18,380,1400
MUC,Munich,118000,48.14,11.58,520,1600
"""
BASELINE = ("Hamburg", "Frankfurt", "Munich")

OUTAGES = """\
Site,Start,End,Cause
HAM,2023-01-02,2023-01-11,storm
CGN,2023-02-06,2023-02-24,flood
FRA,2023-02-08,2023-02-17,flood
LEJ,2023-04-17,2023-04-28,strike
MUC,2023-06-05,2023-06-09,power cut
BER,2023-07-24,2023-08-04,fire
STR,2023-09-11,2023-09-15,strike
NUE,2023-11-27,2023-12-08,snow
MUC,2023-11-30,2023-12-12,snow
CGN,2024-01-03,2024-01-19,flood
HAM,2024-02-19,2024-03-01,storm
LEJ,2024-04-08,2024-04-12,power cut
STR,2024-06-03,2024-06-14,flood
NUE,2024-06-04,2024-06-10,flood
BER,2024-08-19,2024-08-23,strike
CGN,2024-10-14,2024-10-25,strike
LEJ,2024-11-11,2024-11-29,roof repair
HAM,2024-12-23,2024-12-31,storm
"""
