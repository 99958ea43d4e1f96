package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/framing"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/stream"
)

const (
	// maxUploads is how many uploads are worked on at once. Others wait.
	maxUploads    = 8
	maxNameLength = 255
	// unnamed is the author of an upload that names none, where there is no sign-in.
	unnamed = "anonymous"
)

type uploadRequest struct {
	craft   *spacecraft
	name    string
	by      api.Authorship
	body    io.Reader
	live    bool
	as      string // packets, frames, or empty to recognise
	skip    int
	frames  *link.Config
	framing framing.Settings
}

func (s *ingest) decodeUpload(r *http.Request) (uploadRequest, error) {
	query, caller := r.URL.Query(), api.CallerOf(r.Context())
	u := uploadRequest{craft: s.byName[r.PathValue("spacecraft")], name: cmp.Or(query.Get("name"), "upload"), body: r.Body, as: query.Get("as")}
	if u.craft == nil {
		return u, api.Errorf(http.StatusNotFound, "there is no spacecraft %q; there are: %s", r.PathValue("spacecraft"), s.names(caller))
	}
	if r.ContentLength > s.config.UploadLimit {
		return u, s.tooLarge()
	}
	u.by = api.Authorship{Author: caller.Author(cmp.Or(query.Get("author"), unnamed)), Reason: query.Get("reason")}
	err := u.by.Check()
	if err != nil {
		return u, err
	}
	if u.live, err = strconv.ParseBool(cmp.Or(query.Get("live"), "false")); err != nil {
		return u, fmt.Errorf("live must be true or false, not %q", query.Get("live"))
	}
	if u.skip, err = strconv.Atoi(cmp.Or(query.Get("skip"), "0")); err != nil || u.skip < 0 || u.skip > config.MaxPrefix {
		return u, fmt.Errorf("skip must be from 0 to %d, not %q", config.MaxPrefix, query.Get("skip"))
	}
	u.framing.Stream = query.Get("stream")
	length, err := strconv.Atoi(cmp.Or(query.Get("frame_length"), "0"))
	if u.framing.FrameLength = length; err != nil || length < 0 || length > stream.MaxFrameLength {
		return u, fmt.Errorf("frame_length must be from 1 to %d, not %q", stream.MaxFrameLength, query.Get("frame_length"))
	}
	if query.Has("link") {
		settings, err := config.ParseLink("link", []byte(query.Get("link")))
		if err != nil {
			return u, err
		}
		u.frames = &settings
	}
	switch {
	case u.as != "" && u.as != "packets" && u.as != "frames":
		return u, fmt.Errorf("as must be packets or frames, not %q", u.as)
	case (u.as == "packets" || u.skip > 0) && (u.as == "frames" || u.frames != nil):
		return u, errors.New("a file is either packets (as=packets, skip) or frames (as=frames, link)")
	case u.framing.Given() && (u.as == "packets" || u.skip > 0 || u.frames != nil):
		return u, errors.New("stream and frame_length are for frames that hold no packets, and go with none of as=packets, skip and link")
	case len(u.name) > maxNameLength:
		return u, fmt.Errorf("name is longer than %d bytes", maxNameLength)
	}
	return u, nil
}

func (s *ingest) tooLarge() error {
	return api.Errorf(http.StatusRequestEntityTooLarge, "an upload can have at most %d bytes; a watched folder takes files of any size", s.config.UploadLimit)
}

func (s *ingest) upload(ctx context.Context, u uploadRequest) (*api.UploadResult, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(s.stopping, func() {
		cancel(api.Errorf(http.StatusServiceUnavailable, "the service is stopping; the file can be sent again without doubling anything"))
	})()
	select {
	case s.uploadSlots <- struct{}{}:
		defer func() { <-s.uploadSlots }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}

	// The ids come from the content, so it is read twice.
	kept, size, err := s.keep(u.body)
	if err != nil {
		return nil, err
	}
	defer kept.Close()
	f := &file{name: u.name, content: kept, size: size, settings: config.Link{Playback: !u.live, PublishFrames: true}}
	switch {
	case size == 0:
		err = refusef("%q is empty", u.name)
	case u.framing.Given():
		err = u.craft.useStream(ctx, f, u.framing)
	case u.frames != nil:
		f.readAsFrames(*u.frames, "by the settings given")
	case u.as == "packets" || u.skip > 0:
		f.readAsPackets(u.skip)
	default:
		err = u.craft.recognize(ctx, f, u.as == "frames")
	}
	var result *api.UploadResult
	if err == nil {
		u.announce(size)
		result, err = u.craft.uploads.takeFile(ctx, f)
	}
	if isRefusal(err) {
		u.craft.uploads.events.raise(fileRefused, err.Error)
	}
	return result, err
}

// announce says who sent a file, before any of it takes effect.
func (u uploadRequest) announce(size int64) {
	details := map[string]string{"file": strings.ToValidUTF8(u.name, "?"), "live": strconv.FormatBool(u.live)}
	if u.by.Reason != "" {
		details["reason"] = strings.ToValidUTF8(u.by.Reason, "?")
	}
	u.craft.uploads.events.emitBy(strings.ToValidUTF8(u.by.Author, "?"), fileUploaded, fmt.Sprintf("%q was uploaded, with %d bytes", u.name, size), details)
}

// keep copies a body to a file with no name, which not even a kill leaves behind.
func (s *ingest) keep(body io.Reader) (*os.File, int64, error) {
	kept, err := os.CreateTemp(s.config.Dir, "upload-")
	if err != nil {
		return nil, 0, err
	}
	_ = os.Remove(kept.Name())
	size, err := io.Copy(kept, io.LimitReader(body, s.config.UploadLimit+1))
	switch {
	case errors.As(err, new(*fs.PathError)):
		err = api.Errorf(http.StatusInsufficientStorage, "the upload cannot be stored: %v", err)
	case err != nil:
		err = api.Errorf(http.StatusBadRequest, "the upload broke off after %d bytes, and nothing of it was taken: %v", size, err)
	case size > s.config.UploadLimit:
		err = s.tooLarge()
	default:
		return kept, size, nil
	}
	_ = kept.Close()
	return nil, 0, err
}
