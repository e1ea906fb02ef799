"""Servers on loopback to deliver to, and the check of what has arrived."""

import hashlib
import io
import json
import os
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import parse_qs, unquote, urlsplit

from pyarrow import fs

from caiso_mpm.store.home import Store


def deliver_to(home, url, more=""):
    (home.path / "mpm.toml").write_text(f'[delivery]\nurl = "{url}"\n{more}\n')


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in found}


def assert_delivered(home, arrived):
    """`arrived` holds exactly the published files, and a true manifest of each current run."""
    tables = {name: data for name, data in arrived.items() if not name.startswith("_manifests/")}
    assert tables and tables == files_in(home.path / "published")
    hashes = {}
    for run in Store(home.path).catalogue():
        manifest = json.loads(arrived[f"_manifests/{run.job}/{run.period}/{run.run_id}.json"])
        hashes |= {each["path"]: each["sha256"] for each in manifest["files"].values()}
    assert hashes == {name: hashlib.sha256(data).hexdigest() for name, data in tables.items()}


def free_ports(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in held]


class SeaweedFS:
    """A real S3 server with the bucket `market`. It keeps its ports and files across a restart."""

    KEY, SECRET = "test-key", "test-s3cret"

    def __init__(self, folder):
        names = [
            f"{part}.port{kind}"
            for part in ("s3", "master", "volume", "filer")
            for kind in ("", ".grpc")
        ]
        self._folder, self._ports = folder, dict(zip(names, free_ports(len(names)), strict=True))
        self.endpoint = f"http://127.0.0.1:{self._ports['s3.port']}"
        self._files = fs.S3FileSystem(
            access_key=self.KEY,
            secret_key=self.SECRET,
            region="us-east-1",
            endpoint_override=self.endpoint,
            allow_bucket_creation=True,
            retry_strategy=fs.AwsStandardS3RetryStrategy(max_attempts=1),
        )

    def start(self):
        flags = {
            **self._ports,
            "ip": "127.0.0.1",
            "dir": self._folder,
            "s3.port.iceberg": 0,
            "s3.localSocket": "s3.sock",
            "filer.localSocket": "filer.sock",
            "master.telemetry": "false",
            "master.electionTimeout": "500ms",
            "master.volumeSizeLimitMB": 16,
            "volume.max": 32,
            "volume.minFreeSpace": "10MiB",
        }
        keys = {"AWS_ACCESS_KEY_ID": self.KEY, "AWS_SECRET_ACCESS_KEY": self.SECRET}
        with (self._folder / "weed.log").open("a") as log:
            self.process = subprocess.Popen(
                ["weed", "server", "-s3", *(f"-{name}={value}" for name, value in flags.items())],
                cwd=self._folder,
                env={"PATH": os.environ["PATH"], **keys},
                stdout=log,
                stderr=log,
            )
        deadline = time.monotonic() + 120
        while not self._takes_files():
            assert self.process.poll() is None and time.monotonic() < deadline, self._folder
            time.sleep(0.3)

    def _takes_files(self):
        try:
            self._files.create_dir("market")
            with self._files.open_output_stream("market/ready") as file:
                file.write(b"yes")
        except OSError:
            return False
        return True

    def stop(self):
        self.process.kill()
        self.process.wait()
        for name, port in self._ports.items():  # No flag moves these sockets.
            Path(f"/tmp/seaweedfs-{name.split('.')[0]}-grpc-{port}.sock").unlink(missing_ok=True)

    def files_in(self, folder):
        found = self._files.get_file_info(fs.FileSelector(f"market/{folder}", recursive=True))
        return {
            each.path.removeprefix(f"market/{folder}/"): self._read(each.path)
            for each in found
            if each.is_file
        }

    def _read(self, path):
        with self._files.open_input_stream(path) as file:
            return file.read()


class GcsStandIn(ThreadingHTTPServer):
    """As much of Cloud Storage's JSON API as delivery needs. It keeps `objects`."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _GcsHandler)
        self.objects = {}


class _GcsHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self._object() in self.server.objects:
            return self._reply(self._described(self._object()))
        if not urlsplit(self.path).path.endswith("/o"):
            return self._reply({"error": {"code": 404, "message": "No such object"}}, 404)
        names = [name for name in self.server.objects if name.startswith(self._asked("prefix"))]
        return self._reply({"items": [self._described(name) for name in sorted(names)]})

    def do_POST(self):
        name = self._asked("name") or json.loads(self._body())["name"]
        self._reply({}, location=f"http://127.0.0.1:{self.server.server_port}/upload?name={name}")

    def do_PUT(self):
        self.server.objects[self._asked("name")] = self._body()
        self._reply(self._described(self._asked("name")))

    def do_DELETE(self):
        del self.server.objects[self._object()]
        self._reply({})

    def _object(self):
        return unquote(urlsplit(self.path).path.partition("/o/")[2])

    def _asked(self, name):
        return parse_qs(urlsplit(self.path).query).get(name, [""])[0]

    def _body(self):
        return self.rfile.read(int(self.headers.get("Content-Length", 0)))

    def _described(self, name):
        return {"bucket": "market", "name": name, "size": len(self.server.objects[name])}

    def _reply(self, body, status=200, location=""):
        self.send_response(status)
        self.send_header("Location", location)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


class S3StandIn(ThreadingHTTPServer):
    """As much of S3 as uploading needs, and an empty list. It keeps `objects` by their paths.

    It answers 503 to the part `lost_part`, and with `drip` it pauses after each byte of a reply.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _S3Handler)
        self.objects, self.parts, self.lost_part, self.drip = {}, {}, None, 0


class _S3Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self._reply(f"<ListBucketResult>{' ' * 2000}</ListBucketResult>")

    def do_HEAD(self):
        self._reply()

    def do_PUT(self):
        url, body = urlsplit(self.path), self._body()
        if part := int(parse_qs(url.query).get("partNumber", [0])[0]):
            if part == self.server.lost_part:
                return self._reply("<Error><Code>SlowDown</Code></Error>", 503)
            self.server.parts[part] = body
        else:
            self.server.objects[url.path] = body
        return self._reply()

    def do_POST(self):
        url, parts, _ = urlsplit(self.path), self.server.parts, self._body()
        if "uploadId" in url.query:
            self.server.objects[url.path] = b"".join(parts.pop(each) for each in sorted(parts))
            name = "CompleteMultipartUploadResult"
            return self._reply(f"<{name}><ETag>1</ETag></{name}>")
        name = "InitiateMultipartUploadResult"
        return self._reply(f"<{name}><UploadId>1</UploadId></{name}>")

    def _body(self):
        if "Content-Length" in self.headers:
            body = self.rfile.read(int(self.headers["Content-Length"]))
        else:
            body = _unchunked(self.rfile) if "Transfer-Encoding" in self.headers else b""
        is_chunked = "aws-chunked" in self.headers.get("Content-Encoding", "")
        return _unchunked(io.BytesIO(body)) if is_chunked else body

    def _reply(self, text="", status=200):
        self.send_response(status)
        self.send_header("ETag", "1")
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        with suppress(OSError):
            for piece in text if self.server.drip else [text]:
                self.wfile.write(piece.encode())
                time.sleep(self.server.drip)

    def log_message(self, *_):
        pass


def _unchunked(file):
    chunks = []
    while size := int(file.readline().split(b";")[0], 16):
        chunks.append(file.read(size))
        file.readline()
    while file.readline().strip():
        pass
    return b"".join(chunks)


@contextmanager
def serving(server):
    with server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
