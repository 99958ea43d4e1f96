package main

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

func newProductsGetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "get SET [FILE...]",
		Short:   "Fetch a set's files, or those that match names or patterns, and check them",
		Example: "  perigee products get 20261221T080000123Z-ku --output pass\n  perigee products get 20261221T080000123Z-ku '*_FAR_*'",
		Args:    cobra.MinimumNArgs(1),
	}
	flags, dir := addClientFlags(cmd), cmd.Flags().StringP("output", "o", ".", "the `folder` to write to")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		server, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var set api.ProductSet
		route := client.SpacecraftPath(spacecraft, "products/"+url.PathEscape(args[0]))
		if err := server.JSON(cmd.Context(), http.MethodGet, route, nil, nil, &set); err != nil {
			return err
		}
		files, err := chooseProducts(set.Files, args[1:])
		if err == nil {
			err = os.MkdirAll(*dir, 0o755)
		}
		if err != nil {
			return err
		}
		for _, f := range files {
			target := filepath.Join(*dir, filepath.Base(f.Name))
			if err := fetchProduct(cmd.Context(), server, route+"/"+url.PathEscape(f.Name), f, target); err != nil {
				return fmt.Errorf("%s: %w", printable(f.Name), err)
			}
			fmt.Fprintln(cmd.OutOrStdout(), printable(target))
		}
		return nil
	}
	return cmd
}

func chooseProducts(files []api.ProductFile, patterns []string) (chosen []api.ProductFile, err error) {
	if len(patterns) == 0 {
		return files, nil
	}
	for _, pattern := range patterns {
		found := false
		for _, f := range files {
			matches, err := path.Match(pattern, f.Name)
			if err != nil {
				return nil, usagef("%q: %v", pattern, err)
			}
			if found = found || matches; matches && !slices.Contains(chosen, f) {
				chosen = append(chosen, f)
			}
		}
		if !found {
			return nil, fmt.Errorf("the set has no file like %q", pattern)
		}
	}
	return chosen, nil
}

// fetchProduct gives the file its name only once it is whole.
func fetchProduct(ctx context.Context, server *client.Client, route string, f api.ProductFile, target string) error {
	body, err := server.Open(ctx, http.MethodGet, route, nil, nil)
	if err != nil {
		return err
	}
	defer body.Close()
	out, err := os.Create(target + ".partial")
	if err != nil {
		return err
	}
	defer os.Remove(out.Name())
	digest := sha256.New()
	_, err = io.Copy(io.MultiWriter(out, digest), body)
	if err := errors.Join(err, out.Close()); err != nil {
		return err
	}
	if hex.EncodeToString(digest.Sum(nil)) != f.SHA256 {
		return errors.New("its content is not what was made: the SHA-256 differs")
	}
	return os.Rename(out.Name(), target)
}
