package console

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/schema"
)

// command is a line for a POSIX shell, or the reason why there is none.
type command struct {
	Title string `json:"title"`
	Line  string `json:"line,omitempty"`
	Note  string `json:"note,omitempty"`
}

// serveCommands takes the page's own address as base, which a proxy may have changed,
// and the query with which the page reads the node.
func (s Site) serveCommands(w http.ResponseWriter, r *http.Request) *refusal {
	query := r.URL.Query()
	path, err := apipath.Parse(s.Model, nil, query.Get("path"))
	if err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	base, err := url.Parse(query.Get("base"))
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return refuse(http.StatusBadRequest, "base must be an http or https URL, not %.100q", query.Get("base"))
	}
	target := strings.TrimSuffix(base.String(), "/") + s.Prefix + "/restconf/data" + apipath.Format(path)
	if parameters := query.Get("query"); parameters != "" {
		target += "?" + parameters
	}
	_, _, hasPassword := r.BasicAuth()
	curl := "curl -sS " + s.curlLogin(hasPassword)
	fetch := func(title, suffix, pipe string) command {
		return command{Title: title, Line: curl + "-H " + quote("Accept: application/yang-data+"+suffix) + " " + quote(target) + pipe}
	}
	return sendJSON(w, []command{
		fetch("JSON", "json", ""),
		fetch("CBOR with names", "cbor; id=name", toHex),
		fetch("CBOR with SIDs", "cbor; id=sid", toHex),
		s.coapCommand(path, base.Hostname()),
	})
}

// toHex keeps binary off the terminal, with a program that POSIX requires.
const toHex = " | od -An -v -tx1"

func (s Site) curlLogin(hasPassword bool) string {
	switch {
	case s.User == "":
		return ""
	case hasPassword:
		return "-u " + quote(s.User) + " " // curl asks for the password
	}
	return `--cert "$CERT" --key "$KEY" `
}

func (s Site) coapCommand(path schema.Path, pageHost string) command {
	c := command{Title: "CoAP"}
	server, err := url.Parse(s.CoAP)
	if s.CoAP == "" || err != nil {
		c.Note = "CoAP is off."
		return c
	}
	if net.ParseIP(server.Hostname()).IsUnspecified() {
		server.Host = net.JoinHostPort(pageHost, server.Port())
	}
	if server.Path = strings.TrimSuffix(server.Path, "/"); server.Path == "" {
		server.Path = "/c"
	}
	request := "-m get"
	if len(path) > 0 {
		if path.Last().Node.Kind == schema.LeafList { // RFC 9254, Section 6.13.1 cannot name one of its entries
			path = path.Parent().Append(schema.Step{Node: path.Last().Node})
		}
		identifier, err := codec.Encoder{Format: codec.CBORSID}.AppendIdentifier(nil, path)
		if err != nil {
			c.Note = err.Error()
			return c
		}
		request = fmt.Sprintf("-m fetch -t %d -e %s", cmp.Or(s.IdentifiersFormat, 141), quote(percentEncode(identifier)))
	}
	c.Line = s.coapClient(server.Scheme) + " " + request + " -o - " + quote(server.String()) + toHex
	return c
}

// coapClient has the names under which Debian and most others install libcoap's client.
func (s Site) coapClient(scheme string) string {
	switch {
	case !strings.HasPrefix(scheme, "coaps"):
		return "coap-client-notls"
	case s.CoAPCertificate:
		return `coap-client-openssl -c "$CERT" -j "$KEY" -C "$CA"`
	}
	return `coap-client-openssl -u "$PSK_IDENTITY" -k "$PSK"`
}

func percentEncode(data []byte) string {
	var text strings.Builder
	for _, b := range data {
		fmt.Fprintf(&text, "%%%02X", b)
	}
	return text.String()
}

// quote makes text one word for a POSIX shell.
func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
