"""Serves a folder with Tornado, on the loopback address: static_files.py FOLDER PORT"""
import asyncio
import sys

from tornado.web import Application, StaticFileHandler


class AnyOrigin(StaticFileHandler):
    def set_default_headers(self):
        self.set_header("Access-Control-Allow-Origin", "*")


async def main(folder, port):
    Application([("/(.*)", AnyOrigin, {"path": folder})]).listen(int(port), "127.0.0.1")
    await asyncio.Event().wait()


asyncio.run(main(*sys.argv[1:]))
