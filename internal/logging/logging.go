// Package logging writes logs and messages in which users' text stays text.
package logging

import (
	"cmp"
	"fmt"
	"io"
	"log"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// New returns a logger that writes to w. The level is debug, info, warn or error,
// and the format text or json; empty means info and text.
func New(w io.Writer, level, format string) (*zap.Logger, error) {
	threshold, err := zapcore.ParseLevel(cmp.Or(level, "info"))
	if err != nil || threshold > zap.ErrorLevel {
		return nil, fmt.Errorf("the log level %q is not debug, info, warn or error", level)
	}
	layout := zap.NewProductionEncoderConfig()
	layout.TimeKey, layout.EncodeTime = "time", zapcore.ISO8601TimeEncoder
	layout.EncodeDuration, layout.ConsoleSeparator = zapcore.StringDurationEncoder, " "
	var encoder zapcore.Encoder
	switch format {
	case "", "text":
		encoder = zapcore.NewConsoleEncoder(layout)
	case "json":
		encoder = zapcore.NewJSONEncoder(layout)
	default:
		return nil, fmt.Errorf("the log format %q is not text or json", format)
	}
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(Printable(w))), threshold)), nil
}

// Sparing returns a logger for what strangers can cause at will. It writes each
// message at most five times a second.
func Sparing(logger *zap.Logger) *zap.Logger {
	return logger.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core {
		return zapcore.NewSamplerWithOptions(core, time.Second, 5, 0)
	}))
}

// Standard adapts logger for a library. The library's text goes into a field,
// where it is quoted, under a fixed message.
func Standard(logger *zap.Logger, message string) *log.Logger {
	return log.New(writerFunc(func(line []byte) (int, error) {
		logger.Warn(message, zap.String("detail", strings.TrimSpace(string(line))))
		return len(line), nil
	}), "", 0)
}

// Printable returns a writer that escapes, as JSON does, the characters that would
// steer a terminal. Each write must hold whole characters.
func Printable(w io.Writer) io.Writer {
	return writerFunc(func(text []byte) (int, error) {
		_, err := w.Write(escape(text))
		return len(text), err
	})
}

func escape(text []byte) []byte {
	var out []byte
	copied := 0
	for i := 0; i < len(text); {
		if text[i] >= ' ' && text[i] <= '~' {
			i++
			continue
		}
		r, size := utf8.DecodeRune(text[i:])
		if r != '\n' && r != '\t' && !unicode.IsGraphic(r) || r == utf8.RuneError && size == 1 {
			out = append(out, text[copied:i]...)
			for _, unit := range utf16.AppendRune(nil, r) {
				out = fmt.Appendf(out, `\u%04x`, unit)
			}
			copied = i + size
		}
		i += size
	}
	if out == nil {
		return text
	}
	return append(out, text[copied:]...)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }
