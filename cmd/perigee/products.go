package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/delivery"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

func newProductsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "products",
		Short:   "Make, list and fetch the files of a pass",
		Example: "  perigee products list\n  perigee products get 20261221T080000123Z-ku --output pass",
	}
	cmd.AddCommand(newProductsMakeCommand(), newProductsListCommand(), newProductsGetCommand(), newContactsCommand())
	return cmd
}

func newProductsMakeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "make",
		Short:   "Make the products of a contact, or of a range of receive times",
		Example: "  perigee products make --link ku --from 2026-12-21T08:00 --to 2026-12-21T08:15\n  perigee products make --contact 20261221T080000123Z-ku --deliver",
		Args:    cobra.NoArgs,
	}
	flags, by, request := addClientFlags(cmd), addAuthorFlags(cmd), api.ProductRequest{}
	cmd.Flags().StringVar(&request.Contact, "contact", "", "the contact's `id`, in place of a link and a range")
	cmd.Flags().StringVar(&request.Link, "link", "", "the link's `name`; not needed if only one had data")
	cmd.Flags().StringVar(&request.From, "from", "", "the earliest receive `time`")
	cmd.Flags().StringVar(&request.To, "to", "", "the latest receive `time` (default now)")
	cmd.Flags().BoolVar(&request.Deliver, "deliver", false, "send the files to the spacecraft's destinations")
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if byRange := request.From+request.To+request.Link != ""; byRange == (request.Contact != "") || byRange && request.From == "" {
			return usagef("give either --contact, or --from with any of --to and --link")
		}
		for _, text := range []string{request.From, request.To} {
			if _, err := tai.Parse(text); text != "" && err != nil {
				return usagef("%v", err)
			}
		}
		request.Authorship = *by
		return askProducts(cmd, flags, http.MethodPost, "products", request, *asJSON, printProductSet)
	}
	return cmd
}

func newProductsListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list [SET]",
		Short:   "List the sets of products, or one set's files, losses and deliveries",
		Example: "  perigee products list\n  perigee products list 20261221T080000123Z-ku",
		Args:    cobra.MaximumNArgs(1),
	}
	flags, asJSON := addClientFlags(cmd), cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			return askProducts(cmd, flags, http.MethodGet, "products/"+url.PathEscape(args[0]), nil, *asJSON, printProductSet)
		}
		return askProducts(cmd, flags, http.MethodGet, "products", nil, *asJSON, func(w io.Writer, list *api.ProductList) error {
			out := newTable(w, "SET", "LINK", "FROM", "TO", "FILES", "PACKETS", "MISSING FRAMES", "NOTES")
			for _, set := range list.Sets {
				var missing uint64
				for _, channel := range set.Channels {
					missing += channel.Missing
				}
				out.row(set.ID, set.Link, set.From, set.To, len(set.Files), set.Packets, missing, len(set.Notes))
			}
			return out.flush()
		})
	}
	return cmd
}

func newContactsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "contacts", Short: "List the contacts, with their counters", Example: "  perigee products contacts", Args: cobra.NoArgs}
	flags, asJSON := addClientFlags(cmd), cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return askProducts(cmd, flags, http.MethodGet, "contacts", nil, *asJSON, func(w io.Writer, list *api.ContactList) error {
			out := newTable(w, "CONTACT", "LASTED", "ENDED BY", "FRAMES", "PACKETS", "CORRECTED", "PRODUCTS", "LOST")
			for _, c := range list.Contacts {
				if c.EndedBy == "" {
					out.row(c.ID, "open", "", "", "", "", "", "")
					continue
				}
				made := "no"
				if c.Products != "" {
					made = "yes"
				}
				out.row(c.ID, fmt.Sprintf("%.1fs", c.End.Sub(c.Start).Seconds()), c.EndedBy, c.Frames, c.Packets, c.CorrectedSymbols, made, c.Losses)
			}
			return out.flush()
		})
	}
	return cmd
}

func askProducts[Answer any](cmd *cobra.Command, flags *clientFlags, method, resource string, body any, asJSON bool, show func(io.Writer, *Answer) error) error {
	server, spacecraft, err := flags.connect(cmd.Context())
	if err != nil {
		return err
	}
	var answer Answer
	if err := server.JSON(cmd.Context(), method, client.SpacecraftPath(spacecraft, resource), wholeList(), body, &answer); err != nil {
		return err
	}
	if asJSON {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(answer)
	}
	return show(cmd.OutOrStdout(), &answer)
}

type productSetStatus struct {
	api.ProductSet
	Deliveries []delivery.Status `json:"deliveries,omitempty"`
}

func printProductSet(w io.Writer, set *productSetStatus) error {
	fmt.Fprintf(w, "%s: link %s, from %s to %s, %d packets\n", set.ID, printable(set.Link), set.From, set.To, set.Packets)
	for _, channel := range set.Channels {
		fmt.Fprintf(w, "channel %d: %d frames, %d missing\n", channel.VC, channel.Frames, channel.Missing)
	}
	for _, note := range set.Notes {
		fmt.Fprintln(w, "note:", printable(note))
	}
	for _, d := range set.Deliveries {
		fmt.Fprintf(w, "delivery to %s: %s, %d of %d files sent\n", d.Destination, d.State, d.Sent, d.Files)
		if d.Error != "" {
			fmt.Fprintln(w, " ", printable(d.Error))
		}
	}
	out := newTable(w, "FILE", "KIND", "BYTES")
	for _, f := range set.Files {
		out.row(f.Name, f.Kind, f.Size)
	}
	return out.flush()
}
