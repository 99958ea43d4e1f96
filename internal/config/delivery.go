package config

import (
	"net"
	"strings"
	"time"

	"golang.org/x/crypto/ssh"
)

// Destination is a place to which a pass's files are delivered. Exactly one of
// Folder, Bucket and SFTP is set.
type Destination struct {
	Name   string `yaml:"name"`
	Folder string `yaml:"folder"`
	// Bucket is s3://BUCKET or s3://BUCKET/PREFIX.
	Bucket string `yaml:"bucket"`
	SFTP   *SFTP  `yaml:"sftp"`
	// Retry is the wait after a first failure. Zero asks for the default.
	Retry time.Duration `yaml:"retry"`
}

// SFTP is an account on a server. It says where the secrets are, and holds none.
type SFTP struct {
	Address string `yaml:"address"`
	User    string `yaml:"user"`
	// Path is the folder on the server.
	Path string `yaml:"path"`
	// Exactly one of HostKey and KnownHosts is set.
	HostKey    string `yaml:"host_key"`
	KnownHosts string `yaml:"known_hosts"`
	// With a KeyFile, the password is its passphrase.
	KeyFile      string `yaml:"key_file"`
	PasswordFile string `yaml:"password_file"`
	PasswordEnv  string `yaml:"password_env"`
}

func given(values ...string) (count int) {
	for _, value := range values {
		if value != "" {
			count++
		}
	}
	return count
}

func (l *loader) checkDelivery(list string, destinations []Destination) {
	for i := range destinations {
		to, at := &destinations[i], join(list, i)
		l.checkName(join(at, "name"), to.Name, list)
		kinds := given(to.Folder, to.Bucket)
		if to.SFTP != nil {
			kinds++
			l.checkSFTP(join(at, "sftp"), to.SFTP)
		}
		if kinds != 1 {
			l.failf(at, "a destination needs exactly one of folder, bucket and sftp")
		}
		if to.Folder != "" {
			to.Folder = l.resolve(to.Folder)
		}
		if rest, ok := strings.CutPrefix(to.Bucket, "s3://"); to.Bucket != "" && (!ok || rest == "" || rest[0] == '/') {
			l.failf(join(at, "bucket"), "%.80q is not s3://BUCKET or s3://BUCKET/PREFIX", to.Bucket)
		}
		if retry := join(at, "retry"); l.has(retry) && (to.Retry < 10*time.Millisecond || to.Retry > 24*time.Hour) {
			l.failf(retry, "must be from 10ms to 24h, not %v", to.Retry)
		}
	}
}

// checkSFTP opens no file: every service loads the mission, and only the archive is given the secrets.
func (l *loader) checkSFTP(at string, s *SFTP) {
	if s.Address != "" && !strings.Contains(s.Address, ":") {
		s.Address += ":22"
	}
	if host, port, err := net.SplitHostPort(s.Address); err != nil || host == "" || strings.Contains(host, "@") || port == "" || strings.Trim(port, "0123456789") != "" {
		l.failf(join(at, "address"), "must be HOST or HOST:PORT")
	}
	if s.User == "" {
		l.failf(join(at, "user"), "is missing")
	}
	if given(s.HostKey, s.KnownHosts) != 1 {
		l.failf(join(at, "host_key"), "the server's key is always checked: give one of host_key and known_hosts")
	} else if _, _, _, _, err := ssh.ParseAuthorizedKey([]byte(s.HostKey)); s.HostKey != "" && err != nil {
		l.failf(join(at, "host_key"), "must be a public key, such as \"ssh-ed25519 AAAA...\"")
	}
	if passwords := given(s.PasswordFile, s.PasswordEnv); passwords > 1 {
		l.failf(join(at, "password_env"), "give password_file or password_env, not both")
	} else if passwords == 0 && s.KeyFile == "" {
		l.failf(join(at, "key_file"), "logging in needs key_file, password_file or password_env")
	}
	for _, file := range []*string{&s.KnownHosts, &s.KeyFile, &s.PasswordFile} {
		if *file != "" {
			*file = l.resolve(*file)
		}
	}
}
