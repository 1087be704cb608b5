"""Seeded obstacle sets, scattered over a country's worth of western Europe."""

import math
import random
import uuid

HEADINGS = (
    "ident,kind,latitude,longitude,elevation_m,height_m,vertical_datum,accuracy_m,"
    "vertical_accuracy_m"
)
MESSAGE = """<?xml version="1.0" encoding="UTF-8"?>
<message:AIXMBasicMessage xmlns:message="http://www.aixm.aero/schema/5.1.1/message"
 xmlns:aixm="http://www.aixm.aero/schema/5.1.1" xmlns:gml="http://www.opengis.net/gml/3.2"
 gml:id="message">
"""
MEMBER = """<message:hasMember>
<aixm:VerticalStructure gml:id="uuid.{uuid}">
<gml:identifier codeSpace="urn:uuid:">{uuid}</gml:identifier>
<aixm:timeSlice>
<aixm:VerticalStructureTimeSlice gml:id="slice.{ident}">
<gml:validTime><gml:TimePeriod gml:id="valid.{ident}">
<gml:beginPosition>2025-01-23T00:00:00Z</gml:beginPosition>
<gml:endPosition indeterminatePosition="unknown"/>
</gml:TimePeriod></gml:validTime>
<aixm:interpretation>BASELINE</aixm:interpretation>
<aixm:sequenceNumber>1</aixm:sequenceNumber>
<aixm:correctionNumber>0</aixm:correctionNumber>
<aixm:name>{ident}</aixm:name>
<aixm:type>ANTENNA</aixm:type>
<aixm:lighted>YES</aixm:lighted>
<aixm:group>NO</aixm:group>
<aixm:part>
<aixm:VerticalStructurePart gml:id="part.{ident}">
<aixm:verticalExtent uom="M">{height_m:.1f}</aixm:verticalExtent>
<aixm:horizontalProjection_location>
<aixm:ElevatedPoint srsName="urn:ogc:def:crs:EPSG::4326" gml:id="point.{ident}">
<gml:pos>{latitude:.7f} {longitude:.7f}</gml:pos>
<aixm:horizontalAccuracy uom="M">5</aixm:horizontalAccuracy>
<aixm:elevation uom="M">{elevation_m:.1f}</aixm:elevation>
<aixm:verticalDatum>EGM_96</aixm:verticalDatum>
<aixm:verticalAccuracy uom="M">3</aixm:verticalAccuracy>
</aixm:ElevatedPoint>
</aixm:horizontalProjection_location>
</aixm:VerticalStructurePart>
</aixm:part>
</aixm:VerticalStructureTimeSlice>
</aixm:timeSlice>
</aixm:VerticalStructure>
</message:hasMember>
"""


def ident(number):
    return f"OB{number:07d}"


def obstacles(count, seed, version=1):
    """Each version finds every obstacle a decimetre higher than the last did."""
    draw = random.Random(seed)
    for number in range(count):
        latitude, longitude = draw.uniform(44, 54), draw.uniform(0, 12)
        ground_m = 400 + 300 * math.sin(latitude) * math.cos(longitude)
        height_m = draw.uniform(20, 150) + version / 10
        yield {
            "ident": ident(number),
            "latitude": latitude,
            "longitude": longitude,
            "elevation_m": ground_m + height_m,
            "height_m": height_m,
        }


def write_table(path, count, seed, version=1):
    row = "{ident},obstacle,{latitude:.7f},{longitude:.7f},{elevation_m:.1f},{height_m:.1f}"
    with path.open("w", encoding="utf-8") as out:
        out.write(f"{HEADINGS}\n")
        for obstacle in obstacles(count, seed, version):
            out.write(f"{row.format_map(obstacle)},EGM96,5,3\n")
    return path


def write_aixm(path, count, seed):
    draw = random.Random(seed + 1)
    with path.open("w", encoding="utf-8") as out:
        out.write(MESSAGE)
        for obstacle in obstacles(count, seed):
            out.write(
                MEMBER.format(uuid=uuid.UUID(bytes=draw.randbytes(16), version=4), **obstacle)
            )
        out.write("</message:AIXMBasicMessage>\n")
    return path
