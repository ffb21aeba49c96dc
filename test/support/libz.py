"""Plays call sequences on the system's libz: a JSON script per input line, a JSON list of results per output line.

libz-player.ts plays the same scripts on our library, and says what each call means.
"""
import ctypes as c
import ctypes.util
import json
import sys

z = c.CDLL(ctypes.util.find_library("z") or "libz.so.1")
z.zlibVersion.restype = c.c_char_p
z.inflateMark.restype = c.c_long
z.deflateBound.restype = c.c_ulong


class ZStream(c.Structure):
    _fields_ = [
        ("next_in", c.c_void_p), ("avail_in", c.c_uint), ("total_in", c.c_ulong),
        ("next_out", c.c_void_p), ("avail_out", c.c_uint), ("total_out", c.c_ulong),
        ("msg", c.c_char_p), ("state", c.c_void_p),
        ("zalloc", c.c_void_p), ("zfree", c.c_void_p), ("opaque", c.c_void_p),
        ("data_type", c.c_int), ("adler", c.c_ulong), ("reserved", c.c_ulong),
    ]


class Header(c.Structure):
    _fields_ = [
        ("text", c.c_int), ("time", c.c_ulong), ("xflags", c.c_int), ("os", c.c_int),
        ("extra", c.c_void_p), ("extra_len", c.c_uint), ("extra_max", c.c_uint),
        ("name", c.c_void_p), ("name_max", c.c_uint),
        ("comment", c.c_void_p), ("comm_max", c.c_uint),
        ("hcrc", c.c_int), ("done", c.c_int),
    ]


class Player:
    def __init__(self, data):
        self.data = c.create_string_buffer(data, len(data) + 1)
        self.length = len(data)
        self.position = 0
        self.stream = ZStream(data_type=2)
        self.header = None
        self.output = b""

    def with_buffers(self, name, avail_in, avail_out, *args):
        stream = self.stream
        room = c.create_string_buffer(avail_out + 1)
        offered = min(avail_in, self.length - self.position)
        stream.next_in, stream.avail_in = c.addressof(self.data) + self.position, offered
        stream.next_out, stream.avail_out = c.addressof(room), avail_out
        status = getattr(z, name)(c.byref(stream), *args)
        self.position += offered - stream.avail_in
        self.output += c.string_at(room, avail_out - stream.avail_out)
        return status

    def call(self, name, *args):
        stream = c.byref(self.stream)
        if name in ("inflate", "inflateSync", "deflate", "deflateParams"):
            return self.with_buffers(name, *args)
        if name.endswith("Init2"):
            return getattr(z, name + "_")(stream, *args, z.zlibVersion(), c.sizeof(ZStream))
        if name.endswith("SetDictionary"):
            dictionary = bytes.fromhex(args[0])
            return getattr(z, name)(stream, dictionary, len(dictionary))
        if name.endswith("GetDictionary"):
            room, length = c.create_string_buffer(32768), c.c_uint(0)
            return [getattr(z, name)(stream, room, c.byref(length)), c.string_at(room, length.value).hex()]
        if name.endswith("Copy"):
            twin = ZStream()
            status = getattr(z, name)(c.byref(twin), stream)
            if status == 0:
                getattr(z, name.replace("Copy", "End"))(stream)
                self.stream = twin
            return status
        if name == "inflateGetHeader":
            self.fields = [c.create_string_buffer(args[0]) for _ in range(3)]
            extra, file_name, comment = map(c.addressof, self.fields)
            self.header = Header(0, 0, 0, 0, extra, 0, args[0], file_name, args[0], comment, args[0])
            return z.inflateGetHeader(stream, c.byref(self.header))
        if name == "deflateBound":
            return z.deflateBound(stream, c.c_ulong(args[0]))
        return getattr(z, name)(stream, *args)

    def describe_header(self):
        head = self.header
        if not head or head.done != 1:
            return head and head.done
        present = (head.extra, head.name, head.comment)
        fields = [field.raw.hex() if pointer else None for field, pointer in zip(self.fields, present)]
        return [head.text, head.time, head.xflags, head.os, head.extra_len, head.hcrc, *fields]

    def step(self, call):
        self.output = b""
        result = self.call(*call)
        stream = self.stream
        return {
            "result": result, "position": self.position, "output": self.output.hex(),
            "total_in": stream.total_in, "total_out": stream.total_out, "adler": stream.adler,
            "data_type": stream.data_type, "msg": (stream.msg or b"").decode(), "header": self.describe_header(),
        }


for line in sys.stdin:
    script = json.loads(line)
    player = Player(bytes.fromhex(script["input"]))
    print(json.dumps([player.step(call) for call in script["calls"]]), flush=True)
    z.inflateEnd(c.byref(player.stream))
    z.deflateEnd(c.byref(player.stream))
