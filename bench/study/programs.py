"""The two programs that do the study's work: Physarum's core, and jMetal."""

import os
import shutil
import subprocess
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parents[2]
LABORATORY = ROOT / "build/bin/study_laboratory"
CACHE = ROOT / ".cache/study"


class Program:
    """A child process that answers each line with a line."""

    def __init__(self, *command: str | Path) -> None:
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        self._process.communicate()

    def words(self, *arguments: object) -> list[str]:
        """Sends the arguments, with arrays spelt out, and returns the answer."""
        assert self._process.stdin and self._process.stdout
        line = " ".join(
            str(word) for item in arguments for word in np.ravel(np.array(item)).tolist()
        )
        print(line, file=self._process.stdin, flush=True)
        answer: str = self._process.stdout.readline()
        if not answer:
            raise RuntimeError(f"no answer to: {line[:100]}")
        return answer.split()

    def ask(self, *arguments: object) -> Array:
        return np.array(self.words(*arguments), dtype=float)


def laboratory() -> Program:
    """The commands are listed in laboratory.cc."""
    return Program(LABORATORY)


def jmetal() -> Program:
    """Fetches jMetal and compiles the harness if need be. The commands are in Main.java."""
    if not all(shutil.which(tool) for tool in ("mvn", "javac")):
        raise SystemExit("the study needs Maven and a JDK of version 17 or later")
    sources = Path(__file__).parent / "jmetal"
    jars, classes = CACHE / "jars.txt", CACHE / "classes"
    CACHE.mkdir(parents=True, exist_ok=True)
    if _is_stale(jars, [sources / "pom.xml"]):
        goal = ["dependency:build-classpath", f"-Dmdep.outputFile={jars}"]
        subprocess.run(["mvn", "-q", "-B", "-f", str(sources / "pom.xml"), *goal], check=True)
        jars.touch()
    files = sorted(sources.glob("*.java"))
    if _is_stale(classes / "Main.class", [jars, *files]):
        subprocess.run(["javac", "-cp", jars.read_text(), "-d", classes, *files], check=True)
    classpath = f"{classes}{os.pathsep}{jars.read_text()}"
    return Program("java", "-XX:+UseSerialGC", "-Xmx1g", "-cp", classpath, "Main", LABORATORY)


def _is_stale(product: Path, sources: list[Path]) -> bool:
    newest = max(source.stat().st_mtime for source in sources)
    return not product.exists() or product.stat().st_mtime < newest
