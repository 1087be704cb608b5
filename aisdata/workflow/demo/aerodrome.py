"""Example Field, ZZEX. It does not exist, and nor does anything that is said of it here."""

AERODROME = "ZZEX"
REGION = "ZZ"

SURVEY_CRS = "EPSG:23032"  # ED50, UTM zone 32N
SURVEY_OPERATION = "EPSG:1627"

# The planted blunder: MAST3 has its easting and northing in each other's columns.
SURVEY = """\
ident,kind,use,name,easting,northing,elevation_m,accuracy_m,vertical_accuracy_m,frequency_mhz,frequency_khz,height_m
ZZEX,arp,,EXAMPLE FIELD,496970.42,6217417.56,52.4,0.3,0.2,,,
EXV,vor,aerodrome,EXAMPLE,497114.30,6217811.97,,0.3,,113.45,,
EXV,dme,aerodrome,EXAMPLE,497114.30,6217811.97,58.1,0.3,0.2,113.45,,
EX,ndb,aerodrome,EXAMPLE WEST,489777.46,6217171.61,,0.3,,,372.0,
MAST1,obstacle,area-2,RADIO MAST,495822.51,6218382.19,96.3,0.5,0.5,,,45.0
MAST2,obstacle,area-2,WATER TOWER,500021.73,6216877.24,88.9,0.5,0.5,,,34.5
MAST3,obstacle,area-2,CHIMNEY,6215163.78,496148.26,110.2,0.5,0.5,,,61.0
MAST4,obstacle,area-2,WIND TURBINE,500648.60,6221090.39,205.7,0.5,0.5,,,150.0
"""

THRESHOLD_FIELDS = ("ident", "latitude", "longitude", "elevation_m", "length_m", "width_m")
THRESHOLDS = [
    dict(zip(THRESHOLD_FIELDS, row, strict=True))
    for row in (
        ("09", "560558.64N", "0085550.62E", "50.85", "2400", "45"),
        ("27", "560601.35N", "0085809.38E", "52.40", "2400", "45"),
    )
]
SLIP = {"latitude": "560601.53N"}
"""What the second operator types for threshold 27."""
