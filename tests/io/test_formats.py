"""Each named format's layout, filled with synthetic numbers: 5 and 6 m/s from midnight UTC."""

import numpy as np
import pytest

import longwind as lw

# Name: (height, whether the values are instants, text)
SAMPLES = {
    "Campbell TOA5": (80, False, """\
"TOA5","mast","CR1000","1","Std.22","CPU:a.CR1","1","Table"
"TIMESTAMP","RECORD","WS_80m_Max","WS_80m"
"TS","RN","meters/second","meters/second"
"","","Max","Avg"
"2020-03-01 01:00:00",0,"NAN",5
"2020-03-01 02:00:00",1,9,6
"""),
    "NRG text export": (60, False, """\
Time Zone:\tUTC-5:00

Channel #\t1
Description\tNRG #40 Anem. mph
Height\t60 m
Units\tmph

Date & Time Stamp\tCH1Avg\tCH1SD\tCH1Max
2020-02-29 19:00:00\t11.1847\t1\t15
2020-02-29 20:00:00\t13.4216\t1\t15
"""),
    "Ammonit CSV": (99, False, """\
Date/time,Top;wind_speed;Max,Top;wind_speed;Avg
2020-03-01 01:00:00,---,5
2020-03-01 02:00:00,9,6

[System]
timezone=UTC+01:00
[Top;wind_speed]
unit=m/s
sensor_height=99
"""),
    "Kintech export": (80, False, """\
Kintech Engineering EOL Zenith
Time zone: UTC+1
Date;Time;WS_80_315_Avg;WS_80_315_Std;WS_80_315_Max;WD_78_135_Avg
2020-03-01;01:00;5,00;0,50;7,00;100
2020-03-01;02:00;6,00;0,50;8,00;110
"""),
    "windPRO export": (120, False, """\
Description:\tMast
TimeStamp\tMeanWindSpeedUID_120.0m_1|Mean wind speed|L-1.00|U75.00\tTurbIntUID_120.0m_1|TI
\t[m/s]\t
2020-03-01 00:00\t5.0\t0.1
2020-03-01 01:00\t6.0\t0.1
"""),
    "Windcube .sta": (40, False, """\
HeaderSize=2
timezone=UTC+2
*****
Timestamp (end of interval)\t40m Wind Speed (m/s)\t40m Z-wind (m/s)\t\t60m Wind Speed (m/s)
2020/03/01 03:00\t5.00\t0.10\t\tNaN
2020/03/01 04:00\t6.00\t0.10\t\tNaN
"""),
    "ZX lidar CSV": (99, False, """\
CSV Converter: v1,Time sync: UTC +0 hrs,Time stamps indicate the end of the averaging period
Reference,Time and Date,Met Wind Speed (m/s),Horizontal Wind Speed (m/s) at 99m
1,01/03/2020 01:00:00,2,5
2,01/03/2020 02:00:00,2,6
"""),
    "Vortex series": (100, True, """\
Lat=19.7  Lon=-71.3  Hub-Height=100  Timezone=-04.0
VORTEX

YYYYMMDD HHMM  M(m/s) D(deg)
20200229 2000    5.0     87
20200229 2100    6.0     86
"""),
    "NASA POWER CSV": (50, False, """\
-BEGIN HEADER-
Dates (month/day/year): 03/01/2020 through 03/01/2020 in LST
Location: Latitude  20.2   Longitude 85.7
-END HEADER-
YEAR,MO,DY,HR,WS10M,WS50M
2020,3,1,6,4,5
2020,3,1,7,-999,6
"""),
    "Open-Meteo CSV": (100, True, """\
latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
52.5,13.4,38.0,3600,Europe/Berlin,GMT+1

time,wind_speed_100m (km/h)
2020-03-01T01:00,18.0
2020-03-01T02:00,21.6
"""),
    "ERA5 point table": (100, True, """\
valid_time,u100,v100,fg10,latitude,longitude
2020-03-01 00:00:00,3,-4,9,52.5,13.5
2020-03-01 01:00:00,0,6,9,52.5,13.5
"""),
    "MERRA-2 point table": (50, False, """\
time,U50M,V50M
2020-03-01 00:30:00,3,-4
2020-03-01 01:30:00,0,6
"""),
    "KNMI station data": (None, False, """\
# STN,YYYYMMDD,   HH,   DD,   FH,   FF,   FX,    M

  240,20200301,    1,  990,   50,   20,   90,    1
  240,20200301,    2,    0,   60,     ,   90,    0
"""),
    "DWD station data": (None, False, """\
STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor
       2667;2020030101;   10;   5.0;-999;eor
       2667;2020030102;   10;   6.0; 130;eor
"""),
    "MeteoSwiss station data": (10, False, """\
station_abbr;reference_timestamp;tre200h0;fkl010h1;dkl010h0;fkl010h0;fu3010h0
BER;01.03.2020 01:00;2.1;9;200;5;18
BER;01.03.2020 02:00;2.0;9;210;6;21.6
"""),
    "NOAA ISD CSV": (None, True, """\
"STATION","DATE","NAME","WND","CIG"
"037","2020-03-01T00:00:00","A, UK","200,1,N,0050,1","22000,1,9,N"
"037","2020-03-01T01:00:00","A, UK","999,9,V,0060,1","22000,1,9,N"
"""),
    "IEM airport data": (None, True, """\
station,valid,drct,sped,gust
DSM,2020-03-01 00:00,200.00,11.1847,M
DSM,2020-03-01 01:00,210.00,13.4216,30
"""),
    "Meteostat CSV": (None, False, """\
year,month,day,hour,wdir,wspd,wspd_source
2020,3,1,0,200,18.0,metar
2020,3,1,1,210,21.6,metar
"""),
    "rp5 station data": (None, True, """\
Time;T;Po;U;Ff;ff10;ff3;VV
01.03.2020 01:00;2;750;80;6;9;;20
01.03.2020 00:00;2;750;80;5;9;;20
"""),
    "NDBC station data": (None, True, """\
#YY  MM DD hh mm WDIR WSPD GST
#yr  mo dy hr mn degT m/s  m/s
2020 03 01 01 00  MM  6.0  9.0
2020 03 01 00 00 188  5.0 99.0
"""),
    "Met Éireann station data": (None, False, """\
Station Height: 201 M
date,ind,wdsp,ind,wddir
01-mar-2020 01:00,2,9.7192,2,100
01-mar-2020 02:00,2,11.6631,2,
"""),
}  # fmt: skip


@pytest.mark.parametrize("name", SAMPLES)
def test_format(read, stamps, name):
    height, instant, text = SAMPLES[name]
    series = read(text)
    assert (series.record.format, series.height, series.instant) == (name, height, instant)
    assert series.speed == pytest.approx([5, 6], abs=1e-4)
    assert (stamps(series), series.warnings) == (["2020-03-01 00:00", "2020-03-01 01:00"], ())


def test_knmi_calm_and_variable_have_no_direction(read):
    assert np.isnan(read(SAMPLES["KNMI station data"][2]).direction).all()


def test_windpro_disabled_rows(read):
    series = read(
        "WindPRO time series export version 1\n45,0m - Test\n45,0\n"
        ";Time stamp;MeanWindSpeedUID;DirectionUID\n"
        "Disabled;Time stamp;Mean wind speed;Wind direction\n"
        ";dd.MM.yyyy hh:mm;m/s;Degrees\n;01.05.2017 00:00;5,5;120,0\n1;01.05.2017 00:10;0,3;120,0\n"
        ";01.05.2017 00:20;-9,99999993381581E+36;120,0\n;01.05.2017 00:30;6,5;120,0\n"
    )
    np.testing.assert_equal(series.speed, [5.5, np.nan, np.nan, 6.5])
    assert series.height == 45


def test_srw_has_no_leap_day(read, stamps):
    head = "1,a,b,c,2012,35.2,-101.9,0,1,8760\nabout\nSpeed,Speed\nm/s,m/s\n80,100\n"
    series = read(head + "5,6\n" * 8760)
    assert (series.height, series.speed[0], series.longitude) == (100, 6, -101.9)
    assert stamps(series)[-1] == "2012-12-31 23:00"


@pytest.mark.parametrize(
    ("name", "names", "cells"),
    [
        ("DWD daily data", "MESS_DATUM,FX,FM", ("20200301,9,5.0", "20200302,9,6.0")),
        ("ECA&D daily data", "SOUID,DATE,FG,Q_FG", ("1,20200301,50,0", "1,20200302,60,0")),
        ("NOAA daily summary", "DATE,WDSP,MXSPD", ("20200301,9.719,20", "20200302,11.663,20")),
    ],
)
def test_daily_formats(read, stamps, name, names, cells):
    series = read("\n".join([names, *cells]))
    assert (series.record.format, stamps(series)[0]) == (name, "2020-03-01 00:00")
    assert series.speed == pytest.approx([5, 6], abs=1e-3)


@pytest.mark.parametrize(
    "names", ["DATE,HourlyWindSpeed,HourlyWindDirection,x", "datetime,windspeed,winddir,feelslike"]
)
def test_a_format_that_comes_in_several_units_needs_the_unit(read, names):
    text = f"{names}\n2020-03-01 00:00,10,200,1\n2020-03-01 01:00,20,210,1\n"
    with pytest.raises(lw.InputError, match=r"mph.*unit="):
        read(text)
    assert read(text, unit="mph").speed == pytest.approx([4.4704, 8.9408])


def test_isd_values_in_doubt_are_missing(read):
    series = read(SAMPLES["NOAA ISD CSV"][2].replace("0050,1", "0050,3"))
    np.testing.assert_equal(series.frame.to_numpy(), [[np.nan, 200], [6, np.nan]])


def test_open_meteo_with_a_daily_table_below(read):
    daily = "\ntime,wind_speed_10m_max (km/h)\n2020-03-01,40\n"
    assert read(SAMPLES["Open-Meteo CSV"][2] + daily).speed == pytest.approx([5, 6])


def test_toa5_wind_vector(read):
    series = read(
        "TOA5,mast\nTIMESTAMP,WS_80m_WVc(1),WS_80m_WVc(2),WS_80m_WVc(3)\nTS,m/s,m/s,m/s\n"
        ",WVc,WVc,WVc\n2020-03-01 01:00:00,5,20,4\n2020-03-01 02:00:00,6,30,3\n"
    )
    assert (series.height, series.frame.to_numpy().tolist()) == (80, [[5, 20], [6, 30]])
    assert len(series.record.find("speed")) == 1
