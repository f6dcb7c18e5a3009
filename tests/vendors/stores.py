"""The three vendors' storage SDKs behind one interface, on a loopback URL."""

import io
import os

import alibabacloud_oss_v2 as oss
import httpx
import ks3.connection
import obs

from tests.support import KEYS, SECRET

BUCKET = "bkt"


class Oss:
    def __init__(self, url):
        config = oss.config.load_default()
        config.credentials_provider = oss.credentials.StaticCredentialsProvider(
            KEYS.access_key, SECRET
        )
        config.region, config.endpoint = "cn-hangzhou", url
        self.config, self.client = config, oss.Client(config)

    def put(self, key, data, metadata=None):
        self.client.put_object(oss.PutObjectRequest(BUCKET, key, body=data, metadata=metadata))

    def get(self, key):
        with self.client.get_object(oss.GetObjectRequest(BUCKET, key)).body as body:
            return body.read()

    def metadata(self, key):
        return dict(self.client.head_object(oss.HeadObjectRequest(BUCKET, key)).metadata)

    def keys(self):
        pages = self.client.list_objects_paginator().iter_page(
            oss.ListObjectsRequest(BUCKET), limit=2
        )
        return [item.key for page in pages for item in page.contents]

    def delete(self, key):
        self.client.delete_object(oss.DeleteObjectRequest(BUCKET, key))

    def upload(self, key, path):
        self.client.uploader().upload_file(oss.PutObjectRequest(BUCKET, key), str(path))

    def download(self, key, path):
        self.client.downloader().download_file(oss.GetObjectRequest(BUCKET, key), str(path))


class Obs:
    def __init__(self, url):
        self.checks = False  # The other two check a CRC by default.
        self.client = obs.ObsClient(
            KEYS.access_key,
            SECRET,
            server=url,
            is_signature_negotiation=False,
            ssl_verify=os.environ.get("SSL_CERT_FILE", True),
            long_conn_mode=True,
        )
        # Given an address, it falls back on S3's signature. A real bucket gets OBS's own.
        self.client.signature = "obs"
        self.client.ha = obs.convertor.Adapter("obs")
        self.client.convertor = obs.convertor.Convertor("obs", self.client.ha)

    def put(self, key, data, metadata=None):
        done(
            self.client.putContent(
                BUCKET,
                key,
                io.BytesIO(data),
                metadata,
                obs.PutObjectHeader(contentLength=len(data)),
            )
        )

    def get(self, key):
        return done(self.client.getObject(BUCKET, key, loadStreamInMemory=True)).body.buffer

    def metadata(self, key):
        return {
            n: v for n, v in done(self.client.getObjectMetadata(BUCKET, key)).header if n == "a"
        }

    def keys(self):
        page = done(self.client.listObjects(BUCKET, encoding_type="url")).body
        return [item.key for item in page.contents]

    def delete(self, key):
        done(self.client.deleteObject(BUCKET, key))

    def upload(self, key, path):
        done(self.client.uploadFile(BUCKET, key, str(path), isAttachCrc64=self.checks))

    def download(self, key, path):
        done(self.client.downloadFile(BUCKET, key, str(path), isAttachCrc64=self.checks))


def done(result):
    assert result.status < 300, (result.status, result.errorCode)
    return result


class Ks3:
    def __init__(self, url, checks=True):
        self.parts = {}
        url = httpx.URL(url)
        self.client = ks3.connection.Connection(
            KEYS.access_key,
            SECRET,
            url.host,
            url.port,
            is_secure=url.scheme == "https",
            enable_crc=checks,
            calling_format=ks3.connection.PathCallingFormat(),
        )
        self.bucket = self.client.get_bucket(BUCKET)

    def put(self, key, data, metadata=None):
        headers = {f"x-kss-meta-{name}": value for name, value in (metadata or {}).items()}
        self.bucket.new_key(key).set_contents_from_string(data, headers=headers)

    def get(self, key):
        return self.bucket.new_key(key).get_contents_as_string()

    def metadata(self, key):
        found = self.bucket.get_key(key, validate=True).user_meta
        return {name.removeprefix("x-kss-meta-"): value for name, value in found.items()}

    def keys(self):
        return [item.name for item in self.bucket.list(delimiter="")]

    def delete(self, key):
        self.bucket.delete_key(key)

    def upload(self, key, path):
        self.bucket.new_key(key).upload_file(str(path), **self.parts)

    def download(self, key, path):
        self.bucket.new_key(key).download_file(str(path))


STORES = {"alibaba": Oss, "huawei": Obs, "kingsoft": Ks3}
