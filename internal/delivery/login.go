package delivery

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/perigee-ground/perigee/internal/config"
)

// clientConfig reads the secrets for each connection, so that they can be changed with no restart.
func clientConfig(account *config.SFTP) (*ssh.ClientConfig, error) {
	check, keyTypes, err := hostCheck(account)
	if err != nil {
		return nil, err
	}
	login := &ssh.ClientConfig{User: account.User}
	login.HostKeyCallback = func(host string, remote net.Addr, key ssh.PublicKey) error {
		if err := check(host, remote, key); err != nil {
			return fmt.Errorf("the server's host key, %s %s, is not trusted: %w", key.Type(), ssh.FingerprintSHA256(key), err)
		}
		return nil
	}
	// A server has several keys, and must be asked for one that is known here.
	for _, keyType := range keyTypes {
		if keyType == ssh.KeyAlgoRSA {
			login.HostKeyAlgorithms = append(login.HostKeyAlgorithms, ssh.KeyAlgoRSASHA512, ssh.KeyAlgoRSASHA256)
		} else {
			login.HostKeyAlgorithms = append(login.HostKeyAlgorithms, keyType)
		}
	}
	login.Auth, err = credentials(account)
	return login, err
}

func hostCheck(account *config.SFTP) (check ssh.HostKeyCallback, keyTypes []string, err error) {
	if account.HostKey != "" {
		key, _, _, _, err := ssh.ParseAuthorizedKey([]byte(account.HostKey))
		if err != nil {
			return nil, nil, fmt.Errorf("host_key: %w", err)
		}
		return ssh.FixedHostKey(key), []string{key.Type()}, nil
	}
	if check, err = knownhosts.New(account.KnownHosts); err != nil {
		return nil, nil, fmt.Errorf("known_hosts: %w", err)
	}
	// The library tells which keys it knows for a host only when it refuses one.
	blank, err := ssh.NewPublicKey(make(ed25519.PublicKey, ed25519.PublicKeySize))
	if refusal, ok := errors.AsType[*knownhosts.KeyError](check(account.Address, &net.TCPAddr{}, blank)); ok {
		for _, known := range refusal.Want {
			keyTypes = append(keyTypes, known.Key.Type())
		}
	}
	return check, keyTypes, err
}

func credentials(account *config.SFTP) ([]ssh.AuthMethod, error) {
	password, err := readPassword(account)
	if err != nil {
		return nil, err
	}
	if account.KeyFile == "" {
		// Many servers ask for a password only by way of a prompt.
		answer := func(_, _ string, questions []string, _ []bool) ([]string, error) {
			return slices.Repeat([]string{password}, len(questions)), nil
		}
		return []ssh.AuthMethod{ssh.Password(password), ssh.KeyboardInteractive(answer)}, nil
	}
	text, err := readSecret(account.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("key_file: %w", err)
	}
	key, err := ssh.ParsePrivateKey([]byte(text))
	if _, locked := errors.AsType[*ssh.PassphraseMissingError](err); locked && password != "" {
		key, err = ssh.ParsePrivateKeyWithPassphrase([]byte(text), []byte(password))
	}
	if err != nil {
		return nil, fmt.Errorf("key_file: %s: %w", account.KeyFile, err)
	}
	return []ssh.AuthMethod{ssh.PublicKeys(key)}, nil
}

func readPassword(account *config.SFTP) (password string, err error) {
	if account.PasswordEnv != "" {
		if password = os.Getenv(account.PasswordEnv); password == "" {
			// The name is left out, in case the password itself was written there.
			return "", errors.New("password_env: the variable is not set")
		}
	} else if account.PasswordFile != "" {
		if password, err = readSecret(account.PasswordFile); err != nil {
			return "", fmt.Errorf("password_file: %w", err)
		}
	}
	return password, nil
}

// readSecret leaves out what an editor adds: a byte order mark, and line ends at the end.
func readSecret(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err == nil {
		data, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	}
	return strings.TrimRight(string(data), "\r\n"), err
}
