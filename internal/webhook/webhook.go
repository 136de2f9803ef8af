// Package webhook runs an RPC or action by posting its input to a URL.
package webhook

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/go-json-experiment/json"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const mediaType = "application/yang-data+json"

// Options describes a webhook.
type Options struct {
	URL           string
	Authorization string         // the header's value; may be empty
	RootCAs       *x509.CertPool // nil trusts the system's
	Timeout       time.Duration  // for the whole call
	MaxReply      int            // bytes, after decompression
	Decoder       codec.Decoder
	Logger        *zap.Logger
}

// Hook calls one webhook. The URL may hold a secret, so no error or log line has it.
type Hook struct {
	options   Options
	transport *http.Transport
}

// New checks the options.
func New(options Options) (*Hook, error) {
	switch u, err := url.Parse(options.URL); {
	case err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https":
		return nil, errors.New("the webhook is not an http:// or https:// URL")
	case u.User != nil:
		return nil, errors.New("the webhook's URL holds credentials; give them under authorization")
	case strings.ContainsFunc(options.Authorization, unicode.IsControl):
		return nil, errors.New("authorization must be one line of text")
	}
	// A bare transport follows no redirect, and this one has no proxy.
	return &Hook{options, &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: options.RootCAs}, ForceAttemptHTTP2: true,
		MaxIdleConnsPerHost: 16, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: 64 << 10,
	}}, nil
}

// Close drops the idle connections.
func (h *Hook) Close() { h.transport.CloseIdleConnections() }

// Call is a [datastore.Handler].
func (h *Hook) Call(ctx context.Context, call datastore.Call) (tree.Node, error) {
	limited, cancel := context.WithTimeout(ctx, h.options.Timeout)
	defer cancel()
	request, err := h.newRequest(limited, call)
	if err != nil {
		return tree.Node{}, err
	}
	operation := call.Path.Last().Node
	status, reply, err := h.exchange(request)
	switch {
	case err == nil:
		var output tree.Node
		if output, err = h.readReply(call.Path, status, reply); err == nil {
			return output, nil
		}
		h.options.Logger.Warn("webhook failed", zap.Stringer("operation", operation), zap.Int("status", status))
		// Flattened, or the webhook's fault would be taken for the client's.
		return tree.Node{}, tree.Errorf(tree.OperationFailed, call.Path, "%w from the webhook: %s", datastore.ErrUpstream, err.Error())
	case ctx.Err() != nil:
		return tree.Node{}, ctx.Err()
	}
	h.options.Logger.Warn("webhook failed", zap.Stringer("operation", operation), zap.Error(err))
	if limited.Err() != nil {
		return tree.Node{}, tree.Errorf(tree.OperationFailed, call.Path, "%w: the webhook took more than %v", datastore.ErrTimeout, h.options.Timeout)
	}
	return tree.Node{}, tree.Errorf(tree.OperationFailed, call.Path, "%w from the webhook: the connection failed; the gateway's log says how", datastore.ErrUpstream)
}

func (h *Hook) newRequest(ctx context.Context, call datastore.Call) (*http.Request, error) {
	body, err := codec.Encoder{}.Append(nil, call.Input)
	if err != nil {
		return nil, tree.Errorf(tree.InvalidValue, call.Path, "a webhook takes JSON: %s", err.Error())
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.options.URL, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", mediaType)
	request.Header.Set("Accept", mediaType+", application/json")
	request.Header.Set("User-Agent", "yanggate")
	request.Header.Set("Yanggate-Path", apipath.Format(call.Path))
	if call.Caller.User != "" {
		request.Header.Set("Yanggate-User", url.PathEscape(call.Caller.User))
	}
	if h.options.Authorization != "" {
		request.Header.Set("Authorization", h.options.Authorization)
	}
	return request, nil
}

func (h *Hook) exchange(request *http.Request) (status int, reply []byte, err error) {
	response, err := h.transport.RoundTrip(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	reply, err = io.ReadAll(io.LimitReader(response.Body, int64(h.options.MaxReply)+1))
	return response.StatusCode, reply, err
}

func (h *Hook) readReply(path schema.Path, status int, reply []byte) (tree.Node, error) {
	switch text := string(bytes.TrimSpace(reply)); {
	case status/100 == 3:
		return tree.Node{}, fmt.Errorf("status %d, and redirects are not followed", status)
	case status/100 != 2:
		return tree.Node{}, fmt.Errorf("status %d%s", status, errorMessage(reply))
	case len(reply) > h.options.MaxReply:
		return tree.Node{}, fmt.Errorf("it is longer than %d bytes", h.options.MaxReply)
	case text == "" || text == "{}":
		return tree.Node{}, nil
	}
	return h.options.Decoder.Node(reply, path.Append(schema.Step{Node: path.Last().Node.Output}))
}

// errorMessage passes on what a webhook worded for the client (RFC 8040, Section
// 7.1). Any other body may be a stack trace, and stays private.
func errorMessage(reply []byte) string {
	var document struct {
		Errors struct {
			Error []struct {
				Message string `json:"error-message"`
			} `json:"error"`
		} `json:"ietf-restconf:errors"`
	}
	if json.Unmarshal(reply, &document) != nil || len(document.Errors.Error) == 0 {
		return ""
	}
	return fmt.Sprintf(": %.500q", document.Errors.Error[0].Message)
}
