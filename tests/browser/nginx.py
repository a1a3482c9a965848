"""A real nginx on loopback, with the configuration that docs/teaching.md gives."""

import re
import shutil
import socket
import subprocess

from tests.helpers import ROOT, free_port, wait_for

_AROUND = """daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
access_log off;
client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
{}
}}"""


def find_nginx():
    return shutil.which("openssl") and (shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin"))


class Nginx:
    """Only the two ports and the certificate's folder differ from the documented text."""

    def __init__(self, folder, server):
        (block,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs" / "teaching.md").read_text("utf-8"), re.DOTALL)
        port = free_port()
        for documented, here in (
            ("listen 443 ", f"listen 127.0.0.1:{port} "),
            ("http://127.0.0.1:8501", server.url),
            ("/etc/ssl/sop-lab", folder.as_posix()),
        ):
            assert documented in block
            block = block.replace(documented, here)
        (folder / "nginx.conf").write_text(_AROUND.format(block))
        request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -keyout key.pem -out certificate.pem"
        subprocess.run(["openssl", *request.split()], cwd=folder, check=True, capture_output=True)
        self._process = subprocess.Popen([find_nginx(), "-e", "stderr", "-p", folder, "-c", "nginx.conf"])
        self.url = f"https://localhost:{port}/lab/"

        def listens():
            assert self._process.poll() is None
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        wait_for(listens)

    def close(self):
        self._process.terminate()
        self._process.wait()
