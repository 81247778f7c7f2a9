package effects

import "strings"

// A level is how far from memory an effect goes. Each is worse than the one before.
type level int

const (
	memory   level = iota
	fenced         // harmless, but outside memory or not repeatable: printing, the clock, the environment
	unvetted       // not known to be harmless
	outside        // files, the network or processes
)

// A rule judges the functions, methods and variables of one standard package.
type rule struct {
	level level
	// Exceptions, as words. A method is T.M, and T.* is all of a type's.
	memory, fenced string
	// calls are the methods that the package may call on the values that it is given, beyond
	// those in the interface types of a function's parameters. Each is a name, or a shape as shapeOf gives it.
	calls string
}

const (
	streamMethods = "Read/1/2 Write/1/2 WriteString/1/2 WriteByte/1/1 WriteRune/1/2 WriteTo/1/2 ReadFrom/1/2 ReadByte/0/2 " +
		"UnreadByte/0/1 ReadRune/0/3 UnreadRune/0/1 ReadAt/2/2 WriteAt/2/2 Seek/2/2 Peek/1/2 Discard/1/2 Size/0/1 Len/0/1 Error/0/1 "
	errorMethods  = "Error/0/1 Unwrap/0/1 Is/1/1 As/1/1 "
	formatMethods = errorMethods + "String/0/1 GoString/0/1 Format/2/0 Scan/2/1 "
	codecMethods  = streamMethods + formatMethods + "MarshalText UnmarshalText AppendText IsZero "
	hashMethods   = streamMethods + "Sum Reset BlockSize MarshalBinary UnmarshalBinary AppendBinary Clone "
)

var standard = map[string]rule{
	"bufio":           {calls: streamMethods},
	"bytes":           {},
	"cmp":             {},
	"compress/bzip2":  {calls: streamMethods},
	"compress/flate":  {calls: streamMethods},
	"compress/gzip":   {calls: streamMethods},
	"compress/lzw":    {calls: streamMethods + "Flush"},
	"compress/zlib":   {calls: streamMethods},
	"container/heap":  {},
	"container/list":  {},
	"container/ring":  {},
	"context":         {fenced: "AfterFunc WithDeadline WithDeadlineCause WithTimeout WithTimeoutCause", calls: "String/0/1 AfterFunc"},
	"crypto/aes":      {},
	"crypto/hmac":     {calls: hashMethods},
	"crypto/md5":      {},
	"crypto/rand":     {level: fenced},
	"crypto/sha1":     {},
	"crypto/sha256":   {},
	"crypto/sha512":   {},
	"crypto/subtle":   {},
	"embed":           {},
	"encoding":        {},
	"encoding/base32": {calls: streamMethods},
	"encoding/base64": {calls: streamMethods},
	"encoding/binary": {},
	"encoding/csv":    {calls: streamMethods},
	"encoding/hex":    {calls: streamMethods},
	"encoding/json":   {calls: codecMethods + "MarshalJSON UnmarshalJSON MarshalJSONTo UnmarshalJSONFrom"},
	"encoding/pem":    {},
	"encoding/xml":    {calls: codecMethods + "MarshalXML UnmarshalXML MarshalXMLAttr UnmarshalXMLAttr Token"},
	"errors":          {calls: errorMethods},
	"flag":            {level: fenced, memory: "ErrHelp"},
	"fmt":             {fenced: "Print Printf Println Scan Scanf Scanln", calls: formatMethods},
	"go/ast":          {fenced: "Print", calls: "Pos End Visit " + formatMethods},
	"go/constant":     {},
	"go/token":        {},
	"hash":            {},
	"hash/adler32":    {},
	"hash/crc32":      {},
	"hash/crc64":      {},
	"hash/fnv":        {},
	"hash/maphash":    {level: fenced},
	"html":            {},
	"image/color":     {calls: "RGBA"},
	"io":              {calls: streamMethods},
	"io/fs":           {calls: streamMethods + errorMethods + "Open Close Stat Lstat ReadDir ReadFile ReadLink Glob Sub Name IsDir Type Info Mode Timeout"},
	"io/ioutil":       {level: outside, memory: "Discard NopCloser ReadAll", calls: streamMethods},
	"iter":            {},
	"log":             {level: fenced},
	"log/slog":        {level: fenced, memory: "Level.String Level.Level Attr.String Kind.String"},
	"log/syslog":      {level: outside},
	"maps":            {},
	"math":            {},
	"math/big":        {calls: "Int63 Uint64"},
	"math/bits":       {},
	"math/cmplx":      {},
	"math/rand":       {level: fenced, memory: "New NewSource Rand.*", calls: "Int63 Uint64 Seed"},
	"math/rand/v2":    {level: fenced, memory: "New NewPCG NewChaCha8 Rand.* PCG.* ChaCha8.*", calls: "Uint64"},
	"mime":            {level: unvetted, memory: "FormatMediaType ParseMediaType"},
	"net": {level: outside, calls: errorMethods + "String/0/1 Network", memory: "CIDRMask IPv4 IPv4Mask JoinHostPort ParseCIDR " +
		"ParseIP ParseMAC SplitHostPort ErrClosed HardwareAddr.* IP.* IPMask.* IPNet.* IPAddr.* TCPAddr.* UDPAddr.* " +
		"AddrError.* OpError.Error OpError.Unwrap ParseError.*"},
	"net/http": {level: outside, memory: "CanonicalHeaderKey DetectContentType ParseTime StatusText " +
		"Header.Add Header.Clone Header.Del Header.Get Header.Set Header.Values Request.BasicAuth Request.Context " +
		"Request.Referer Request.SetBasicAuth Request.UserAgent Request.WithContext"},
	"net/netip":     {},
	"net/rpc":       {level: outside},
	"net/smtp":      {level: outside},
	"net/textproto": {level: outside, memory: "CanonicalMIMEHeaderKey TrimBytes TrimString MIMEHeader.*"},
	"net/url":       {calls: errorMethods + "Timeout Temporary"},
	"os": {level: outside, calls: errorMethods + "Timeout",
		memory: "ErrClosed ErrDeadlineExceeded ErrExist ErrInvalid ErrNotExist ErrPermission Expand IsExist IsNotExist " +
			"IsPathSeparator IsPermission IsTimeout NewSyscallError LinkError.* SyscallError.*",
		fenced: "Args Environ Exit ExpandEnv Getegid Getenv Geteuid Getgid Getpagesize Getpid Getppid Getuid Getwd " +
			"Hostname LookupEnv Stderr Stdin Stdout TempDir UserCacheDir UserConfigDir UserHomeDir"},
	"os/exec":   {level: outside},
	"os/signal": {level: outside},
	"os/user":   {level: outside},
	"path":      {},
	"path/filepath": {level: outside, memory: "Base Clean Dir ErrBadPattern Ext FromSlash IsAbs IsLocal Join Match Rel " +
		"SkipAll SkipDir Split SplitList ToSlash VolumeName"},
	"plugin":         {level: outside},
	"database/sql":   {level: outside, memory: "ErrNoRows"},
	"reflect":        {},
	"regexp":         {},
	"regexp/syntax":  {},
	"runtime":        {level: fenced, memory: "KeepAlive"},
	"runtime/debug":  {level: unvetted, fenced: "PrintStack ReadBuildInfo Stack"},
	"slices":         {},
	"sort":           {},
	"strconv":        {calls: errorMethods},
	"strings":        {},
	"sync":           {fenced: "WaitGroup.Go", calls: "Lock Unlock"},
	"sync/atomic":    {},
	"syscall":        {level: outside, memory: "Errno.* Signal.String"},
	"text/tabwriter": {calls: streamMethods},
	"time":           {fenced: "After AfterFunc LoadLocation Local NewTicker NewTimer Now Since Sleep Tick Until Time.Local Timer.* Ticker.*"},
	"unicode":        {},
	"unicode/utf16":  {},
	"unicode/utf8":   {},
	"unique":         {},
	"unsafe":         {level: unvetted, memory: "Alignof Offsetof Sizeof"},
}

// reflectEscapes are the parts of package reflect that reach methods by name or number, or raw memory.
// Calling a reflected function is not among them: whoever mentioned it has reached it.
const reflectEscapes = "Method MethodByName Methods NewAt SliceAt Pointer SetPointer UnsafeAddr UnsafePointer InterfaceData"

// unorderedFunctions give a map's contents in an order that changes from call to call.
const unorderedFunctions = "maps.All maps.Keys maps.Values maps.DeleteFunc maps.EqualFunc " +
	"reflect.Value.MapKeys reflect.Value.MapRange reflect.Value.Seq reflect.Value.Seq2 sync.Map.Range"

// deferringFunctions run a function later, and have no goroutine until then.
const deferringFunctions = "context.AfterFunc runtime.AddCleanup runtime.SetFinalizer time.AfterFunc"

// judge returns the level of a member of a standard package, named F or T.M.
func (r rule) judge(path, name string) level {
	owner, method, isMethod := strings.Cut(name, ".")
	if !isMethod {
		method = name
	}
	lists := func(words string) bool { return hasWord(words, name) || isMethod && hasWord(words, owner+".*") }
	switch {
	case path == "reflect" && hasWord(reflectEscapes, method):
		return unvetted
	case lists(r.fenced):
		return fenced
	case lists(r.memory):
		return memory
	}
	return r.level
}

func hasWord(words, word string) bool { return strings.Contains(" "+words+" ", " "+word+" ") }
