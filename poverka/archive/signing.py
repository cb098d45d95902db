"""A station's Ed25519 key. Keys are PEM files; a seal names its signer by the public key in hex."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from poverka.errors import InputError

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey


class SigningKey:
    def __init__(self, key: "Ed25519PrivateKey") -> None:
        self._key = key
        self.signer = key.public_key().public_bytes_raw().hex()

    def sign(self, content: bytes) -> str:
        return self._key.sign(content).hex()


def is_signed(content: bytes, signer: str, signature: str) -> bool:
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(signer))
        key.verify(bytes.fromhex(signature), content)
    except (InvalidSignature, ValueError):
        return False
    # Hex has other spellings, and each would be a changed byte that went unseen.
    return signature == bytes.fromhex(signature).hex()


def load_key(path: Path) -> SigningKey:
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import load_pem_private_key

    content = _read(path, "signing_key")
    try:
        key = load_pem_private_key(content, password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise InputError(
            "signing_key: {path} — не закрытый ключ Ed25519 без пароля; его создаёт poverka keygen",
            "signing_key: {path} is not a private Ed25519 key with no password; "
            "poverka keygen makes one",
            path=path,
        )
    return SigningKey(key)


def load_signer(path: Path) -> str:
    """The signer that a public key's file stands for."""
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
    from cryptography.hazmat.primitives.serialization import load_pem_public_key

    content = _read(path, "--key")
    try:
        key = load_pem_public_key(content)
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InputError(
            "--key: {path} — не открытый ключ Ed25519; нужен файл .pub от poverka keygen",
            "--key: {path} is not a public Ed25519 key; give the .pub file from poverka keygen",
            path=path,
        )
    return key.public_bytes_raw().hex()


def make_key(path: Path) -> Path:
    """Writes the private key there and returns the public one's path. No file is replaced."""
    from cryptography.hazmat.primitives import serialization as form
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    key, pem, public = Ed25519PrivateKey.generate(), form.Encoding.PEM, Path(f"{path}.pub")
    files = (
        (path, 0o600, key.private_bytes(pem, form.PrivateFormat.PKCS8, form.NoEncryption())),
        (public, 0o644, key.public_key().public_bytes(pem, form.PublicFormat.SubjectPublicKeyInfo)),
    )
    made = []
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for name, mode, content in files:
            flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
            with os.fdopen(os.open(name, flags, mode), "wb") as file:
                made.append(name)
                file.write(content)
    except OSError as error:
        for name in made:
            name.unlink()
        raise InputError(
            "{path}: ключ не записан: {cause}",
            "{path}: the key was not written: {cause}",
            path=error.filename or path,
            cause=error.strerror,
        ) from None
    return public


def _read(path: Path, option: str) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(
            "{option}: ключ {path} не читается: {cause}",
            "{option}: the key {path} cannot be read: {cause}",
            option=option,
            path=path,
            cause=getattr(error, "strerror", error),
        ) from None
