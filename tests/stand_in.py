"""NASA POWER, Open-Meteo and the CDS on the loopback address, with their harmful defaults.

Every value follows from node, UTC hour and model, so that a wrong one of them shows. `faults` holds
what the next requests meet, each a function from the sound reply to another.
"""

import io
import json
import threading
import zipfile
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

TOKEN = "0f3c9a7e-secret-token"
DAY = pd.Timedelta(days=1)


def speed(latitude, longitude, index):
    """Linear in the position, so that interpolation gives the site's own value."""
    hour = index.as_unit("s").asi8 / 3600
    weather = 2.5 * np.sin(hour / 17) + 1.5 * np.sin(hour / 5.3) + np.sin(hour / 131)
    return 8 + weather + 0.8 * (latitude - 54) + 0.4 * (longitude + 7.5)


def weather(latitude, longitude, index):
    top = speed(latitude, longitude, index)
    turn = (index.as_unit("s").asi8 // 3600 * 7) % 360
    return pd.DataFrame({"top": top, "low": 0.7 * top, "turn": turn, "t": 10.0, "p": 990.0}, index)


def hours(first, last):
    return pd.date_range(first, pd.Timestamp(last) + 23 * DAY / 24, freq="h")


class Reply(NamedTuple):
    status: int
    body: object
    headers: dict | None = None


class StandIn:
    def __init__(self):
        self.time = datetime(2026, 3, 15, 12, 0, 5, tzinfo=UTC).timestamp()
        self.requests, self.faults, self.jobs, self.files, self.calls = [], [], [], [], {}
        self.most_values, self.file_fault, self.job_end = 300_000, None, "successful"
        self.servers = [self._serve(route) for route in (self.route, self.file)]
        self.url, self.file_url = (f"http://127.0.0.1:{s.server_port}" for s in self.servers)

    def sleep(self, seconds):
        self.time += max(seconds, 0)

    @property
    def today(self):
        return pd.Timestamp(self.time, unit="s").floor("D")

    def close(self):
        for server in self.servers:
            server.shutdown()
            server.server_close()

    def _serve(self, route):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                address = urlsplit(self.path)
                sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                query = json.loads(sent) if sent else dict(parse_qsl(address.query))
                if (reply := route(address.path, query, self.headers)) is None:
                    return
                body = (
                    reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
                )
                self.send_response(reply.status)
                for name, value in {"Content-Length": len(body), **(reply.headers or {})}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(b"" if self.command == "HEAD" else body)

            do_POST = do_HEAD = do_GET

            def log_message(self, *arguments):
                pass

        server = HTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        return server

    def route(self, path, query, headers):
        self.requests.append((path, query, dict(headers), self.time))
        if path == "/api/temporal/hourly/point":
            reply = self.power(query)
        else:
            reply = (
                self.open_meteo(query) if path == "/v1/archive" else self.cds(path, query, headers)
            )
        fault = self.faults.pop(0) if self.faults else None
        return fault(reply) if fault else reply

    def power(self, query):
        north, east = float(query["latitude"]), float(query["longitude"])
        index, names = hours(query["start"], query["end"]), sorted(query["parameters"].split(","))
        if index[0].year < 2001 or len(names) > 20:
            return Reply(422, {"header": "Failed", "messages": ["The data start on 2001/01/01."]})
        if len(index) * len(names) > self.most_values:
            return Reply(422, {"messages": ["Please shorten your requested time extent."]})
        standard = query.get("time-standard", "lst").upper()
        utc = index - pd.Timedelta(hours=0 if standard == "UTC" else round(east / 15))
        true = weather(round(north * 2) / 2, round(east / 0.625) * 0.625, utc)
        late = utc >= (self.today - pd.DateOffset(months=2)).replace(day=1)
        true.loc[late, ["top", "low"]] += 5
        true = true.assign(p=true["p"] / 10).round(2)
        true.loc[utc >= self.today - 3 * DAY] = -999
        known = {
            "WS50M": "top",
            "WS10M": "low",
            "WD50M": "turn",
            "WD10M": "turn",
            "T2M": "t",
            "PS": "p",
        }
        units = {"top": "m/s", "low": "m/s", "turn": "Degrees", "t": "C", "p": "kPa"}
        stamps = index.strftime("%Y%m%d%H")
        values = {n: dict(zip(stamps, true[known[n]].tolist(), strict=True)) for n in names}
        head = {
            "api": {"version": "v2.10.5"},
            "sources": ["MERRA2"] * (not late.all()) + ["GEOSIT"] * int(late.any()),
            "fill_value": -999.0,
            "time_standard": standard,
        }
        return Reply(
            200,
            {
                "geometry": {"coordinates": [east, north, 80.0]},
                "properties": {"parameter": values},
                "header": head,
                "parameters": {name: {"units": units[known[name]]} for name in names},
            },
        )

    def open_meteo(self, query):
        index, names = hours(query["start_date"], query["end_date"]), query["hourly"].split(",")
        if self.calls.get(minute := self.time // 60, 0) >= 600:
            return Reply(429, {"error": True, "reason": "Minutely API request limit exceeded."})
        if index[-1] >= self.today + DAY:
            return Reply(400, {"error": True, "reason": "end_date is out of allowed range"})
        self.calls[minute] = self.calls.get(minute, 0) + len(names) / 10 * len(index) / 24 / 14
        north, east = (round(float(query[key]) * 4) / 4 for key in ("latitude", "longitude"))
        if query.get("cell_selection") != "nearest" and query.get("elevation") != "nan":
            east += 0.25
        true, unit = weather(north, east, index), query.get("wind_speed_unit", "kmh")
        if query.get("models") != "era5":
            true.loc["2017":, ["top", "low"]] *= 0.9
            north += 0.04218
        true[["top", "low"]] *= 1 if unit == "ms" else 3.6
        true = true.round(2).astype(object)
        true.loc[self.today - 5 * DAY :] = None
        known = {
            "wind_speed_100m": "top",
            "wind_speed_10m": "low",
            "temperature_2m": "t",
            "surface_pressure": "p",
        }
        wind = "m/s" if unit == "ms" else "km/h"
        units = {"top": wind, "low": wind, "turn": "°", "t": "°C", "p": "hPa"}
        values = {name: true[known.get(name, "turn")].tolist() for name in names}
        return Reply(
            200,
            {
                "latitude": north,
                "longitude": east,
                "utc_offset_seconds": 0,
                "hourly_units": {name: units[known.get(name, "turn")] for name in names},
                "hourly": {"time": index.strftime("%Y-%m-%dT%H:%M").tolist(), **values},
            },
        )

    def cds(self, path, query, headers):
        if headers.get("PRIVATE-TOKEN") != TOKEN:
            return Reply(401, {"title": "permission denied"})
        if path.endswith("/execution"):
            self.jobs.append({"polls": 0, "file": self.era5_file(query["inputs"])})
            link = {"rel": "monitor", "href": f"{self.url}/retrieve/v1/jobs/{len(self.jobs) - 1}"}
            return Reply(
                201, {"jobID": str(len(self.jobs) - 1), "status": "accepted", "links": [link]}
            )
        if "/jobs/" not in path:
            return Reply(200, {})
        job = self.jobs[number := int(path.split("/")[4])]
        if not path.endswith("/results"):
            job["polls"] += 1
            return Reply(200, {"status": {1: "running"}.get(job["polls"], self.job_end)})
        if self.job_end == "failed":
            return Reply(400, {"title": "The job has failed", "traceback": "No such variable."})
        asset = {
            "href": f"{self.file_url}/{number}",
            "file:size": len(job["file"]),
            "type": "application/zip",
        }
        return Reply(200, {"asset": {"value": asset}})

    def era5_file(self, inputs):
        index = hours(*inputs["date"][0].split("/"))
        index = index[index < self.today - 5 * DAY]
        place = {key: round(value * 4) / 4 for key, value in inputs["location"].items()}
        true = weather(*place.values(), index)
        table = pd.DataFrame({"sp": 100 * true["p"], "t2m": true["t"] + 273.15})
        for height, level in (10, "low"), (100, "top"):
            for name, part in ("u", np.sin), ("v", np.cos):
                table[f"{name}{height}"] = -true[level] * part(np.radians(true["turn"]))
        table = table.assign(**place).rename_axis("valid_time")
        text = (table[:-240] if self.file_fault == "period" else table).round(4).to_csv().encode()
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr(
                f"reanalysis-era5-single-levels-timeseries-sfc{len(self.jobs):08}.csv", text
            )
        return text if self.file_fault == "bare" else packed.getvalue()

    def file(self, path, query, headers):
        self.files.append(dict(headers))
        data = self.jobs[int(path[1:])]["file"]
        return Reply(200, data[:-100] if self.file_fault == "short" else data)
