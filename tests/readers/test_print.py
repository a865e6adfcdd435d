"""Poppler reads our PDF files, and FFmpeg our MP4 files."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np


class Print(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.ldcu("run wedge --cells 60 --frames 4 --out run")

    def call(self, *command):
        return subprocess.run(command, cwd=self.folder, check=True, capture_output=True)

    def ldcu(self, line, *more):
        self.call(os.environ["LDCU"], *line.split(), *more)

    def grey(self, name):
        raw = ["-f", "rawvideo", "-pix_fmt", "gray", "-s", "120x80", "-"]
        return np.frombuffer(self.call("ffmpeg", "-i", f"file:{name}", *raw).stdout, np.uint8)

    def test_a_pdf_has_its_font_and_its_text(self):
        typed = r"a < b & (c \d $5"
        self.ldcu("plot run --out a.pdf", "--title", typed, "--x-label", r"$\alpha\beta$")
        fonts = self.call("pdffonts", "a.pdf")
        self.assertRegex(fonts.stdout.decode(), r"\+DejaVuSans +CID TrueType .* yes yes yes")
        self.assertEqual(fonts.stderr, b"")
        text = self.call("pdftotext", "a.pdf", "-").stdout.decode()
        self.assertIn(typed, text)
        self.assertIn("αβ", text)

    def test_a_pdf_looks_like_the_png(self):
        for name in ["a.pdf", "a.png"]:
            self.ldcu(f"plot run --field density,v --contours 5 --width 85mm --out {name}")
        self.call("pdftoppm", "-r", "300", "-png", "-singlefile", "a.pdf", "b")
        ours, theirs = self.grey("a.png").astype(int), self.grey("b.png")
        self.assertLess(np.abs(ours - theirs).mean(), 2)
        self.assertGreater(ours.std(), 50)

    def test_an_mp4_has_every_frame(self):
        for options in ["--size 301", "--axes --size 300"]:
            self.ldcu(f"animate run {options} --out=-a:b.mp4")
            self.ldcu(f"animate run {options} --out a.apng")
            movie, exact = (self.grey(name).reshape(5, -1) for name in ["-a:b.mp4", "a.apng"])
            distances = np.abs(movie[:, None].astype(int) - exact).mean(axis=2)
            self.assertEqual(list(distances.argmin(axis=1)[:3]), [0, 1, 2])
