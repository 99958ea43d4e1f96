package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

// sendFlags are the flags of the commands that add to a spacecraft's queue.
type sendFlags struct {
	*clientFlags
	by                          *api.Authorship
	key                         string
	dryRun, confirm, wait, json bool
}

func addSendFlags(cmd *cobra.Command) *sendFlags {
	f := &sendFlags{clientFlags: addClientFlags(cmd), by: addAuthorFlags(cmd)}
	cmd.Flags().StringVar(&f.key, "key", "", "an idempotency `key`: a request that is repeated with it is not sent again")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "check and show it, and queue nothing")
	cmd.Flags().BoolVar(&f.confirm, "confirm", false, "confirm a vital or critical command")
	cmd.Flags().BoolVar(&f.wait, "wait", false, "follow it until it has ended")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the result as JSON")
	return f
}

// submit posts a request, of which options is a part, to one of a spacecraft's resources.
func (f *sendFlags) submit(cmd *cobra.Command, resource string, options *api.SendOptions, request any) error {
	ctx := cmd.Context()
	c, spacecraft, err := f.connect(ctx)
	if err != nil {
		return err
	}
	post := func() (answer api.Submitted, err error) {
		err = c.JSON(ctx, http.MethodPost, client.SpacecraftPath(spacecraft, resource), nil, request, &answer)
		return answer, err
	}
	*options = api.SendOptions{Authorship: *f.by, Confirm: f.confirm, DryRun: f.dryRun}
	if !f.dryRun && !f.confirm && hasKeyboard(cmd) {
		// A refusal is left to the real request, which logs it.
		options.DryRun = true
		if checked, err := post(); err == nil && slices.ContainsFunc(checked.Commands, func(c api.Command) bool { return c.NeedsConfirmation }) {
			describeCommands(cmd.ErrOrStderr(), checked.Commands)
			if !askYes(cmd, "Send this to "+spacecraft+"?") {
				return errors.New("not queued")
			}
			options.Confirm, options.Fingerprint = true, checked.Fingerprint
		}
		options.DryRun = false
	}
	options.Key = cmp.Or(f.key, rand.Text())
	answer, err := post()
	if refusal, ok := errors.AsType[*api.Error](err); err != nil && !f.dryRun && (!ok || refusal.Status >= http.StatusInternalServerError) {
		return fmt.Errorf("%w; if it did arrive, a repeat with --key %s will not send it twice", err, options.Key)
	} else if err != nil {
		return err
	}
	return f.report(cmd, c, spacecraft, answer)
}

func (f *sendFlags) report(cmd *cobra.Command, c *client.Client, spacecraft string, answer api.Submitted) (err error) {
	if answer.Repeat {
		fmt.Fprintln(cmd.ErrOrStderr(), "This key was used before, so nothing new is queued.")
	}
	if !f.json {
		describeCommands(cmd.OutOrStdout(), answer.Commands)
	}
	for i := 0; i < len(answer.Commands) && err == nil; i++ {
		entry := &answer.Commands[i]
		if f.wait && !f.dryRun {
			err = followCommand(cmd.Context(), c, spacecraft, entry, cmd.ErrOrStderr())
		}
		if err == nil && entry.Done && entry.State != api.CommandCompleted && entry.State != api.CommandChecked {
			err = fmt.Errorf("%s: %s: %s", printable(entry.Name), entry.State, printable(strings.TrimPrefix(entry.Message, entry.State+": ")))
		}
	}
	if f.json {
		return errors.Join(err, printJSON(cmd.OutOrStdout(), answer))
	}
	return err
}

// followCommand prints an entry's steps as they come, and brings it up to date.
func followCommand(ctx context.Context, c *client.Client, spacecraft string, entry *api.Command, w io.Writer) error {
	for shown := 0; ; {
		var latest api.Command
		query := url.Values{"after": {strconv.Itoa(shown)}}
		if err := c.JSON(ctx, http.MethodGet, client.SpacecraftPath(spacecraft, "commands/"+url.PathEscape(entry.ID)), query, nil, &latest); err != nil {
			return fmt.Errorf("no longer following %s, which is not cancelled: %w", entry.ID, err)
		}
		if latest.Progress != entry.Progress && !latest.Done {
			fmt.Fprintf(w, "%d of %d bytes\n", latest.Progress, latest.Size)
		}
		for ; shown < len(latest.Steps); shown++ {
			step := latest.Steps[shown]
			fmt.Fprintln(w, step.Time, step.Kind, printable(stepDetail(step)))
		}
		latest.Notes = entry.Notes
		if *entry = latest; entry.Done {
			return nil
		}
	}
}

// commandText is a command as an operator would type it.
func commandText(c api.Command) string {
	words := []string{c.Name}
	for _, a := range c.Arguments {
		words = append(words, a.Name+"="+a.Value)
	}
	return strings.Join(words, " ")
}

func describeCommands(w io.Writer, commands []api.Command) {
	for _, c := range commands {
		fmt.Fprintln(w, strings.TrimSpace(c.ID+" "+c.State+":"), printable(commandText(c)))
		detail := func(label, text string) {
			if text != "" {
				fmt.Fprintf(w, "  %s %s\n", label, printable(text))
			}
		}
		detail("packet:", c.Packet)
		for _, note := range c.Notes {
			detail("note:", note)
		}
		if c.NeedsConfirmation || c.Warning != "" {
			detail("significance:", strings.TrimSuffix(c.Significance+"; "+c.Warning, "; "))
		}
		if c.Hazardous {
			detail("warning:", "this is hazardous")
		}
		switch id := cmp.Or(c.Batch, c.ID); {
		case c.State == api.CommandUnconfirmed:
			detail("waits for:", "perigee cmd confirm "+id)
		case c.State == api.CommandUnapproved:
			detail("waits for:", "perigee cmd approve "+id+", by a second person")
		case !c.Done:
			detail("waits for:", c.Message)
		}
	}
}
