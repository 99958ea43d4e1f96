package delivery

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"path"
	"time"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/perigee-ground/perigee/internal/config"
)

// patience is how long a connection may carry nothing in either direction.
const patience = time.Minute

// remoteDisk is a folder on an SFTP server.
type remoteDisk struct {
	client *sftp.Client
	dir    string
	hangUp func()
}

func dialSFTP(ctx context.Context, account *config.SFTP) (target, error) {
	login, err := clientConfig(account)
	if err != nil {
		return nil, err
	}
	conn, err := (&net.Dialer{Timeout: patience}).DialContext(ctx, "tcp", account.Address)
	if err != nil {
		return nil, err
	}
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	d := &remoteDisk{dir: cmp.Or(account.Path, "."), hangUp: func() { stop(); _ = conn.Close() }}
	session, channels, requests, err := ssh.NewClientConn(watchedConn{conn}, account.Address, login)
	if err == nil {
		d.client, err = sftp.NewClient(ssh.NewClient(session, channels, requests), sftp.UseConcurrentWrites(true))
	}
	if err == nil && account.Path != "" {
		if err = d.client.MkdirAll(d.dir); err != nil {
			err = fmt.Errorf("the folder %s: %w", d.dir, err)
		}
	}
	if err != nil {
		d.hangUp()
		return nil, fmt.Errorf("%s@%s: %w", account.User, account.Address, err)
	}
	return folder{d}, nil
}

// watchedConn fails once it has stalled.
type watchedConn struct{ net.Conn }

func (c watchedConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(patience))
	return c.Conn.Read(p)
}

func (c watchedConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(patience))
	return c.Conn.Write(p)
}

func (d *remoteDisk) path(name string) string                 { return path.Join(d.dir, name) }
func (d *remoteDisk) stat(name string) (fs.FileInfo, error)   { return d.client.Stat(d.path(name)) }
func (d *remoteDisk) open(name string) (io.ReadCloser, error) { return d.client.Open(d.path(name)) }
func (d *remoteDisk) rename(from, to string) error            { return d.client.Rename(d.path(from), d.path(to)) }
func (d *remoteDisk) remove(name string) error                { return d.client.Remove(d.path(name)) }

// close hangs up first, since a polite end would wait for a server that may have stalled.
func (d *remoteDisk) close() {
	d.hangUp()
	_ = d.client.Close()
}

func (d *remoteDisk) list() (names []string, err error) {
	entries, err := d.client.ReadDir(d.dir)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

func (d *remoteDisk) write(name string, fill func(io.Writer) error) error {
	file, err := d.client.OpenFile(d.path(name), os.O_WRONLY|os.O_CREATE|os.O_TRUNC)
	if err != nil {
		return err
	}
	err = fill(file)
	if _, can := d.client.HasExtension("fsync@openssh.com"); can && err == nil {
		err = file.Sync()
	}
	if err != nil {
		_ = file.Close()
		return err
	}
	return file.Close()
}
