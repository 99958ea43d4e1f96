package main

import (
	"cmp"
	"context"
	"net/url"
	"os"
	"os/user"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

const defaultListen = "127.0.0.1:8470"

// clientFlags are the flags of the commands that talk to a running Perigee.
type clientFlags struct {
	url        string
	spacecraft string
}

// addURLFlag is for commands that are not about one spacecraft.
func addURLFlag(cmd *cobra.Command) *clientFlags {
	flags := &clientFlags{}
	cmd.Flags().StringVar(&flags.url, "url", "", "Perigee's `address` (default $PERIGEE_URL, or http://"+defaultListen+")")
	return flags
}

func addClientFlags(cmd *cobra.Command) *clientFlags {
	flags := addURLFlag(cmd)
	cmd.Flags().StringVarP(&flags.spacecraft, "spacecraft", "s", "", "the spacecraft's `name`; not needed if there is only one")
	return flags
}

func (f *clientFlags) client() *client.Client {
	return client.New(cmp.Or(f.url, os.Getenv("PERIGEE_URL"), defaultListen), client.WithToken(os.Getenv("PERIGEE_TOKEN")))
}

// connect returns the client and the name of the spacecraft that is meant.
func (f *clientFlags) connect(ctx context.Context) (*client.Client, string, error) {
	c := f.client()
	if f.spacecraft != "" {
		return c, f.spacecraft, nil
	}
	spacecraft, err := c.OnlySpacecraft(ctx)
	return c, spacecraft, err
}

// wholeList asks for a list in one page.
func wholeList() url.Values { return url.Values{"limit": {strconv.Itoa(api.MaxLimit)}} }

// addAuthorFlags is for commands that change something.
func addAuthorFlags(cmd *cobra.Command) *api.Authorship {
	by := &api.Authorship{}
	if me, err := user.Current(); err == nil {
		by.Author = me.Username
	}
	cmd.Flags().StringVar(&by.Author, "author", by.Author, "the `name` that the log gives for this change")
	cmd.Flags().StringVar(&by.Reason, "reason", "", "why, in a few `words`, for the log")
	return by
}
