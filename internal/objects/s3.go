package objects

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

// S3 says how to reach a server.
type S3 struct {
	// Endpoint is a URL. The default is Amazon's.
	Endpoint string
	// Region is asked of the server if it is empty.
	Region                             string
	AccessKey, SecretKey, SessionToken string
}

// S3FromEnvironment reads the variables of Amazon's own tools. Nothing else is
// asked for keys: no file, no program and no metadata service.
func S3FromEnvironment() S3 {
	get := func(name string) string { return strings.TrimSpace(os.Getenv(name)) }
	return S3{
		Endpoint: cmp.Or(get("AWS_ENDPOINT_URL_S3"), get("AWS_ENDPOINT_URL")), Region: cmp.Or(get("AWS_REGION"), get("AWS_DEFAULT_REGION")),
		AccessKey: get("AWS_ACCESS_KEY_ID"), SecretKey: get("AWS_SECRET_ACCESS_KEY"), SessionToken: get("AWS_SESSION_TOKEN"),
	}
}

// tries is low, since callers have their own patience and must hear of a failure soon.
const tries = 3

// Open returns the store at s3://bucket or s3://bucket/prefix. It sends nothing.
func (s S3) Open(location string) (*Bucket, error) {
	name, prefix, err := splitLocation(location)
	if err != nil {
		return nil, err
	}
	endpoint, err := url.Parse(cmp.Or(s.Endpoint, "https://s3.amazonaws.com"))
	if err != nil || endpoint.Scheme != "http" && endpoint.Scheme != "https" || endpoint.User != nil || strings.Trim(endpoint.Path, "/") != "" {
		return nil, fmt.Errorf("%s: AWS_ENDPOINT_URL must be like https://host or http://host:9000", location)
	}
	if s.AccessKey == "" || s.SecretKey == "" {
		return nil, fmt.Errorf("%s: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY", location)
	}
	client, err := minio.NewCore(endpoint.Host, &minio.Options{
		Creds:  credentials.NewStaticV4(s.AccessKey, s.SecretKey, s.SessionToken),
		Secure: endpoint.Scheme == "https", Region: s.Region, MaxRetries: tries,
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", location, err)
	}
	return &Bucket{client: client, name: name, prefix: prefix}, nil
}

// splitLocation returns a prefix that is empty or ends in a slash.
func splitLocation(location string) (bucket, prefix string, err error) {
	scheme, rest, _ := strings.Cut(location, "://")
	bucket, prefix, _ = strings.Cut(rest, "/")
	if strings.Contains(bucket, "@") {
		return "", "", errors.New("a bucket is written s3://bucket/prefix, and its keys go in the environment")
	}
	if !strings.EqualFold(scheme, "s3") {
		return "", "", fmt.Errorf("%.200q is neither a folder nor s3://bucket/prefix", location)
	}
	if err := s3utils.CheckValidBucketName(bucket); err != nil {
		return "", "", fmt.Errorf("%.200q: %w", location, err)
	}
	if prefix = strings.Trim(prefix, "/"); prefix == "" {
		return bucket, "", nil
	}
	if !validName(prefix) {
		return "", "", fmt.Errorf(`%.200q: the prefix must be UTF-8, and no part of it empty, "." or ".."`, location)
	}
	return bucket, prefix + "/", nil
}

func validName(name string) bool { return fs.ValidPath(name) && name != "." }
