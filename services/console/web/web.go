// Package web serves the console's web app, which "make" builds into dist/app.
package web

import (
	"bytes"
	"compress/gzip"
	"embed"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strings"
)

//go:embed all:dist
var dist embed.FS

// Missing says how to get the web app into a binary that lacks it.
const Missing = "This binary was built without the web console. Everything else works.\n" +
	"To get the console, install Node.js 20.19 or later, and run \"make build\" in a clone of Perigee.\n"

// Built says whether the web app is in this binary.
func Built() bool {
	_, err := fs.Stat(dist, "dist/app/index.html.gz")
	return err == nil
}

// ServeAsset serves a file under /assets/. Its name changes with its content.
func ServeAsset(w http.ResponseWriter, r *http.Request) {
	serve(w, r, path.Base(r.URL.Path), "max-age=604800")
}

// ServePage serves the app's one page, which reads its place from the address.
func ServePage(w http.ResponseWriter, r *http.Request) {
	if !Built() {
		http.Error(w, Missing, http.StatusNotImplemented)
		return
	}
	serve(w, r, "index.html", "no-cache")
}

func serve(w http.ResponseWriter, r *http.Request, name, caching string) {
	compressed, err := dist.ReadFile("dist/app/" + name + ".gz")
	if err != nil {
		http.NotFound(w, r)
		return
	}
	header := w.Header()
	header.Set("Content-Type", mime.TypeByExtension(path.Ext(name)))
	header.Set("Cache-Control", caching)
	header.Add("Vary", "Accept-Encoding")
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		header.Set("Content-Encoding", "gzip")
		_, _ = w.Write(compressed)
	} else if plain, err := gzip.NewReader(bytes.NewReader(compressed)); err == nil {
		_, _ = io.Copy(w, plain)
	}
}
