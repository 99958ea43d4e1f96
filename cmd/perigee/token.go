package main

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"go.opentelemetry.io/otel/metric/noop"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/auth"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
)

const (
	tokensPath = "/api/v1/tokens"
	// firstTokenTimeout bounds the wait for Kafka.
	firstTokenTimeout = 15 * time.Second
)

func newTokenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "token", Short: "Manage API tokens, for scripts and the command line",
		Example: "  perigee token create nightly-report",
	}
	cmd.AddCommand(newTokenCreateCommand(), newTokenListCommand(), newTokenRevokeCommand())
	return cmd
}

func newTokenCreateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "create NAME",
		Short: "Make a token, and print it",
		Long: `Make a token, and print it. Only its hash is kept, so it cannot be shown again.
It acts as you, with at most your roles. Commands take it from PERIGEE_TOKEN.

Make your first token in the console's user menu, or straight in Kafka with
--kafka, --access and --user.`,
		Example: "  perigee token create procedures --role commander -s wise --expires-in 720h\n" +
			"  perigee token create first --role admin --user flight-director --access access.yaml --kafka localhost:9092",
		Args: cobra.ExactArgs(1),
	}
	remote, request, direct := addURLFlag(cmd), api.TokenRequest{}, directAccess{}
	flags := cmd.Flags()
	flags.TextVar(&request.Role, "role", api.Viewer, "the highest `role` that it has: viewer, operator, commander or admin")
	flags.StringSliceVarP(&request.Spacecraft, "spacecraft", "s", nil, "the `names` of the spacecraft that it is for (default: all of yours)")
	life := flags.Duration("expires-in", api.DefaultTokenLife, "how long it lasts, up to a year")
	flags.StringSliceVar(&direct.kafka, "kafka", nil, "for a first token: Kafka's `brokers`")
	flags.StringVar(&direct.file, "access", "", "for a first token: the access `file`")
	flags.StringVar(&direct.user, "user", "", "for a first token: its owner's `name`")
	flags.StringVar(&direct.prefix, "topic-prefix", defaultServerOptions().topicPrefix, "for a first token: the `word` that starts each topic")
	cmd.MarkFlagsRequiredTogether("kafka", "access", "user")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		request.Name, request.ExpiresIn = args[0], life.String()
		if err := request.Check(); err != nil {
			return usageError{err}
		}
		var token api.Token
		if len(direct.kafka) > 0 {
			token, err = direct.create(cmd, request)
		} else {
			err = remote.client().JSON(cmd.Context(), http.MethodPost, tokensPath, nil, request, &token)
		}
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "Token %s acts as %s (%s) until %s. It cannot be shown again.\n", token.ID, printable(token.Owner), rolesText(token.Roles), token.Expires)
		_, err = fmt.Fprintln(cmd.OutOrStdout(), token.Secret)
		return err
	}
	return cmd
}

// directAccess is the way in for whoever runs Perigee, and so has its Kafka.
type directAccess struct {
	kafka              []string
	file, user, prefix string
}

func (d directAccess) create(cmd *cobra.Command, request api.TokenRequest) (token api.Token, err error) {
	ctx, stop := context.WithTimeout(cmd.Context(), firstTokenTimeout)
	defer stop()
	env := service.Env{Log: slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelError})), Meter: noop.Meter{}}
	settings := bus.Config{Brokers: d.kafka, Prefix: d.prefix, Partitions: defaultServerOptions().partitions}
	if env.Bus, err = bus.Connect(ctx, settings, env.Log, env.Meter); err != nil {
		return token, err
	}
	defer env.Bus.Close()
	env.Registry = registry.New(env.Bus, env.Log)
	gate, err := auth.New(d.file, env)
	if err != nil {
		return token, err
	}
	var followers errgroup.Group
	followers.Go(func() error { return gate.Run(ctx) })
	followers.Go(func() error { return env.Registry.Run(ctx) })
	defer func() { stop(); _ = followers.Wait() }() // their failure shows as a wait that runs out
	caller, err := gate.ActAs(ctx, d.user)
	if err == nil {
		err = env.Registry.Sync(ctx)
	}
	if err != nil {
		return token, err
	}
	return gate.CreateToken(api.WithCaller(ctx, caller), request)
}

func newTokenListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "list", Short: "List your tokens and, for an admin, others' tokens for your spacecraft",
		Example: "  perigee token list", Args: cobra.NoArgs,
	}
	remote := addURLFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var list api.TokenList
		if err := remote.client().JSON(cmd.Context(), http.MethodGet, tokensPath, nil, nil, &list); err != nil {
			return err
		}
		out := newTable(cmd.OutOrStdout(), "ID", "NAME", "OWNER", "ROLES", "EXPIRES")
		for _, token := range list.Tokens {
			out.row(token.ID, token.Name, token.Owner, rolesText(token.Roles), token.Expires)
		}
		return out.flush()
	}
	return cmd
}

func newTokenRevokeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "revoke ID", Short: "End a token, and the streams that use it",
		Example: "  perigee token revoke 3f9a1c07be52", Args: cobra.ExactArgs(1),
	}
	remote := addURLFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if strings.HasPrefix(args[0], auth.SecretPrefix) {
			return usagef(`give the token's id from "perigee token list", not the token itself`)
		}
		var token api.Token
		if err := remote.client().JSON(cmd.Context(), http.MethodPost, tokensPath+"/"+url.PathEscape(args[0])+"/revoke", nil, struct{}{}, &token); err != nil {
			return err
		}
		_, err := fmt.Fprintf(cmd.OutOrStdout(), "Revoked %s, the token %q of %s.\n", token.ID, token.Name, printable(token.Owner))
		return err
	}
	return cmd
}

func rolesText(roles api.Roles) string {
	var parts []string
	for _, spacecraft := range slices.Sorted(maps.Keys(roles)) {
		parts = append(parts, fmt.Sprintf("%s on %s", roles[spacecraft], spacecraft))
	}
	if len(parts) == 0 {
		return "none"
	}
	return strings.Join(parts, ", ")
}
