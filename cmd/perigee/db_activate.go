package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

type activateFlags struct {
	*clientFlags
	by                   *api.Authorship
	acceptDisabled, json bool
}

func addActivateFlags(cmd *cobra.Command) *activateFlags {
	f := &activateFlags{clientFlags: addClientFlags(cmd), by: addAuthorFlags(cmd)}
	cmd.Flags().BoolVar(&f.acceptDisabled, "accept-disabled", false, "consent to all that the version disables, without being asked")
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON")
	return f
}

func newDBActivateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "activate VERSION",
		Short: "Decode a spacecraft's new packets with another database version",
		Long: `Activate switches to a version that was pushed, between two packets and with no
restart. Its first four digits are enough. If the version disables anything, that
is listed, and you are asked for consent.`,
		Example: `  perigee db activate 3fa9 --reason "flight software 2.1 is running"`,
		Args:    cobra.ExactArgs(1),
	}
	flags := addActivateFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, list, err := fetchVersions(cmd.Context(), flags.clientFlags)
		if err != nil {
			return err
		}
		version, err := list.Find(args[0])
		if err != nil {
			return err
		}
		activated, err := flags.activate(cmd, c, list.Spacecraft, version)
		if err != nil {
			return err
		}
		return printActivation(cmd.OutOrStdout(), activated, flags.json)
	}
	return cmd
}

func (f *activateFlags) activate(cmd *cobra.Command, c *client.Client, spacecraft, version string) (activated api.Activated, err error) {
	post := func(consent bool) error {
		request := api.ActivateRequest{Authorship: *f.by, Version: version, AcceptDisabled: consent}
		return c.JSON(cmd.Context(), http.MethodPost, client.SpacecraftPath(spacecraft, "activations"), nil, request, &activated)
	}
	err = post(f.acceptDisabled)
	if refusal, ok := errors.AsType[*api.Error](err); ok && refusal.Status == http.StatusPreconditionRequired {
		if err = askConsent(cmd, c, version); err == nil {
			err = post(true)
		}
	}
	return activated, err
}

func askConsent(cmd *cobra.Command, c *client.Client, version string) error {
	var db api.Database
	if err := c.JSON(cmd.Context(), http.MethodGet, versionPath(version), nil, nil, &db); err != nil {
		return err
	}
	w := cmd.ErrOrStderr()
	fmt.Fprintf(w, "Version %s disables:\n", version)
	for _, d := range db.Disabled {
		fmt.Fprintln(w, " ", printable(d.String()+": "+d.What))
	}
	if !hasKeyboard(cmd) {
		return errors.New("not activated; consent to what is disabled with --accept-disabled")
	}
	if !askYes(cmd, "Activate it all the same?") {
		return errors.New("not activated")
	}
	return nil
}

func newDBRollbackCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rollback",
		Short: "Go back to the database version that was active before",
		Long: `Rollback undoes the newest activation. Each further rollback undoes the one
before that. "perigee db list" marks the version that comes next.`,
		Example: `  perigee db rollback --reason "the new curve reads 2 V high"`,
		Args:    cobra.NoArgs,
	}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var activated api.Activated
		if err := c.JSON(cmd.Context(), http.MethodPost, client.SpacecraftPath(spacecraft, "rollbacks"), nil, by, &activated); err != nil {
			return err
		}
		return printActivation(cmd.OutOrStdout(), activated, *asJSON)
	}
	return cmd
}

func printActivation(w io.Writer, activated api.Activated, asJSON bool) error {
	if asJSON {
		return printJSON(w, activated)
	}
	_, err := fmt.Fprintln(w, describeActivation(activated))
	return err
}

func describeActivation(a api.Activated) string {
	if a.Version == a.Previous {
		return fmt.Sprintf("%s already uses version %s", a.Spacecraft, a.Version)
	}
	return fmt.Sprintf("%s uses version %s in place of %s", a.Spacecraft, a.Version, a.Previous)
}
