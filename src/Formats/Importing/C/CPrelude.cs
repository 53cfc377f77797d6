using System.Text;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.C;

/// <summary>
/// Stands in for the compiler's own macros and the system's headers. Those of the importing machine would describe that
/// machine, and not the one that wrote the file. A header may define any of these names differently.
/// </summary>
internal static class CPrelude
{
    /// <summary>Types that layouts have a better form for than C can say.</summary>
    public static IEnumerable<(string Names, Shape Shape)> Types(CTarget target)
    {
        var seconds = target.Abi == Abi.I386 ? 4 : 8;
        yield return ("bool", new IntegerShape(1, 1, false, IntegerRole.Boolean));
        var wideBytes = target.IsWindows || target.Abi is Abi.Avr or Abi.Esp32 or Abi.Esp8266 ? 2 : 4;
        var wide = target.Integer(wideBytes, isSigned: target.Abi is Abi.X64 or Abi.I386 or Abi.Avr);
        yield return ("wchar_t", wide with { Role = IntegerRole.Character });
        yield return ("char16_t WCHAR", target.Integer(2, false) with { Role = IntegerRole.Character });
        yield return ("char32_t", target.Integer(4, false) with { Role = IntegerRole.Character });
        yield return (
            "BOOL",
            target.IsWindows
                ? target.Integer(4, true) with
                {
                    Role = IntegerRole.Boolean,
                }
                : Varies("BOOL", "int", "char")
        );
        yield return ("BOOLEAN", new IntegerShape(1, 1, false, IntegerRole.Boolean));
        yield return ("TCHAR", Varies("TCHAR", "WCHAR", "char"));
        yield return ("_Float16 __fp16", target.Value(2, KsyField.OfType("u2").With("-as", "float16")));
        yield return ("time_t __time_t", Time());
        yield return ("__time32_t", Timestamp(4));
        yield return ("__time64_t", Timestamp(8));
        yield return (
            "off_t",
            target.Abi == Abi.I386 || target.MayBeFirmware
                ? Varies("off_t", "int32_t", "int64_t")
                : target.Integer(target.LongBytes, true)
        );
        yield return (
            "FILETIME",
            new ValueShape(
                8,
                4,
                KsyField.OfType("u8").With("-as", "timestamp").With("-unit", "100ns").With("-epoch", "filetime")
            )
        );
        yield return (
            "GUID UUID CLSID",
            new ValueShape(16, 4, KsyField.OfSize(16).With("-as", target.Endian == Endian.Little ? "guid" : "uuid"))
        );
        yield return ("uuid_t", new ValueShape(16, 1, KsyField.OfSize(16).With("-as", "uuid")));
        yield return ("in_addr", new ValueShape(4, 4, KsyField.OfSize(4).With("-as", "inet")));
        yield return (
            "in6_addr",
            new ValueShape(16, target.IsWindows ? 2 : 4, KsyField.OfSize(16).With("-as", "inet"))
        );
        yield return ("ether_addr", new ValueShape(6, 1, KsyField.OfSize(6).With("-as", "macaddr")));
        yield return ("in_port_t", target.Value(2, KsyField.OfType("u2be")));
        foreach (var bytes in (int[])[2, 4, 8])
        {
            yield return ($"__le{bytes * 8}", target.Value(bytes, KsyField.OfType($"u{bytes}le")));
            yield return ($"__be{bytes * 8}", target.Value(bytes, KsyField.OfType($"u{bytes}be")));
        }

        Shape Time() =>
            target switch
            {
                { MayBeFirmware: true } => Varies("time_t", "__time32_t", "__time64_t"),
                { IsAvr: true } => target.Integer(4, isSigned: false) with
                {
                    Assumption =
                        "time_t is kept as a number, as avr-libc counts from 2000 and Arduino's libraries from "
                        + "1970. Add '-as: timestamp' to its field, with '-epoch: 2000-01-01' for avr-libc.",
                },
                _ => Timestamp(seconds),
            };

        Shape Timestamp(int bytes) => target.Value(bytes, KsyField.OfType($"s{bytes}").With("-as", "timestamp"));

        static Shape Varies(string name, string first, string second) =>
            new Unmappable(
                $"has the type {name}, whose size depends on how the program was built. "
                    + $"Say which with -D {name}={first} or -D {name}={second}."
            );
    }

    /// <summary>Whether this is a system header, which some write in quotes.</summary>
    public static bool StandsFor(string header) =>
        header.ToLowerInvariant()
            is "stdint.h"
                or "stdbool.h"
                or "stddef.h"
                or "inttypes.h"
                or "limits.h"
                or "stdio.h"
                or "stdlib.h"
                or "string.h"
                or "time.h"
                or "windows.h"
                or "cstdint"
                or "cstddef"
                or "array"
                or "arduino.h";

    /// <summary>Whether the name is the system's own, so that a definition of the same size means the same.</summary>
    public static bool KeepsMeaning(string name) =>
        name.StartsWith("__") || name is "in_addr" or "in6_addr" or "ether_addr" or "in_port_t";

    public static string Text(CTarget target) => Macros(target) + Typedefs(target);

    private static string Macros(CTarget target)
    {
        var isLittle = target.Endian == Endian.Little;
        var order = isLittle ? 1234 : 4321;
        var processor = target.Abi switch
        {
            Abi.X64 => "__x86_64__ __amd64__ __LP64__ _LP64 __linux__ __unix__",
            Abi.I386 => "__i386__ __linux__ __unix__",
            Abi.Arm => $"__arm__ __ARM_EABI__ {(isLittle ? "__ARMEL__" : "__ARMEB__")}",
            Abi.Arm64 => "__aarch64__ __LP64__ _LP64 __linux__ __unix__",
            Abi.Win64 => "_WIN32 WIN32 _WIN64 _M_X64=100 _M_AMD64=100",
            Abi.Avr => "__AVR__ __AVR AVR __WITH_AVRLIBC__ __SIZEOF_DOUBLE__=4 PROGMEM= EEMEM=",
            Abi.Esp32 => "__XTENSA__ __xtensa__ ESP32 ESP_PLATFORM PROGMEM= IRAM_ATTR= DRAM_ATTR= RTC_DATA_ATTR=",
            Abi.Esp8266 => "__XTENSA__ __xtensa__ ESP8266 PROGMEM= IRAM_ATTR= ICACHE_RAM_ATTR=",
            _ => "_WIN32 WIN32 _M_IX86=600",
        };
        var system = target.IsLinux ? "__linux __gnu_linux__ __unix __ELF__" : "";
        var aliases = target.Abi switch
        {
            Abi.X64 => "__x86_64 __amd64 __SIZEOF_INT128__=16",
            Abi.Arm64 => "__SIZEOF_INT128__=16 __AARCH64EL__",
            Abi.I386 => "__i386",
            _ => "",
        };
        var board = target.Abi is Abi.Avr or Abi.Esp32 or Abi.Esp8266 ? $"ARDUINO_ARCH_{target.Abi}" : "";
        var arduino = target.IsArduino ? $"ARDUINO=10819 {board.ToUpperInvariant()}" : "";
        var intDigits = new string('f', (target.IntBytes * 2) - 2);
        var suffix32 = target.IsAvr ? "L" : "";
        var definitions = $"""
            {processor} {(
                target.IsWindows
                    ? "_MSC_VER=1930 MAX_PATH=260 ANYSIZE_ARRAY=1 FAR= NEAR="
                    : "__GNUC__=12 __GNUC_MINOR__=2 __GNUC_PATCHLEVEL__=0"
            )}
            __STDC__ __STDC_VERSION__=201710L __SIZEOF_POINTER__={target.PointerBytes}
            __SIZEOF_LONG__={target.LongBytes} __WORDSIZE={target.PointerBytes * 8}
            __SIZEOF_INT__={target.IntBytes} __SIZEOF_SHORT__=2 __SIZEOF_LONG_LONG__=8 __SIZEOF_FLOAT__=4 __CHAR_BIT__=8
            __SIZEOF_SIZE_T__={target.PointerBytes} {(target.IsAvr ? "" : "__SIZEOF_DOUBLE__=8")} {arduino}
            {system} {aliases}
            {(target.IsCharSigned ? "CHAR_MAX=127 CHAR_MIN=(-128)" : "CHAR_MAX=255 CHAR_MIN=0 __CHAR_UNSIGNED__")}
            LLONG_MAX=INT64_MAX ULLONG_MAX=UINT64_MAX SCHAR_MAX=127 __LONG_MAX__=LONG_MAX __SIZE_MAX__=SIZE_MAX
            __ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 __BYTE_ORDER__={order} {(
                isLittle ? "__LITTLE_ENDIAN_BITFIELD" : "__BIG_ENDIAN_BITFIELD __BIG_ENDIAN__"
            )}
            CHAR_BIT=8 UCHAR_MAX=255 SHRT_MAX=32767 USHRT_MAX=65535 INT_MIN=(-INT_MAX-1)
            INT_MAX=0x7f{intDigits} UINT_MAX=0xff{intDigits}U __INT_MAX__=INT_MAX
            LONG_MAX=0x7f{new string('f', (target.LongBytes * 2) - 2)}L ULONG_MAX=0x{new string(
                'f',
                target.LongBytes * 2
            )}UL
            SIZE_MAX=0x{new string('f', target.PointerBytes * 2)}U UINTPTR_MAX=SIZE_MAX INTPTR_MAX=(SIZE_MAX/2)
            INT8_MAX=127 UINT8_MAX=255 INT16_MAX=32767 UINT16_MAX=65535 INT8_MIN=(-128) INT16_MIN=(-32767-1)
            INT32_MAX=0x7fffffff UINT32_MAX=0xffffffffU INT32_MIN=(-INT32_MAX-1)
            INT64_MAX=0x7fffffffffffffffLL UINT64_MAX=0xffffffffffffffffULL UINT8_C(x)=x UINT16_C(x)=x
            UINT32_C(x)=x##U{suffix32} UINT64_C(x)=x##ULL INT32_C(x)={(target.IsAvr ? "x##L" : "x")} INT64_C(x)=x##LL
            BIT(n)=(1UL<<(n)) ETH_ALEN=6 ETHER_ADDR_LEN=6 {(
                target.IsWindows ? "" : "IFNAMSIZ=16 IF_NAMESIZE=16 INET_ADDRSTRLEN=16 INET6_ADDRSTRLEN=46"
            )}
            {(target.IsLinux ? "PATH_MAX=4096 NAME_MAX=255" : "")}
            __LITTLE_ENDIAN=1234 __BIG_ENDIAN=4321 __BYTE_ORDER={order} LITTLE_ENDIAN=1234 BIG_ENDIAN=4321 BYTE_ORDER={order}
            """;
        return Defines(definitions.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
    }

    /// <summary>Turns <c>NAME=VALUE</c> and <c>NAME</c> into directives, as a compiler's <c>-D</c> does.</summary>
    public static string Defines(IEnumerable<string> definitions) =>
        string.Concat(
            definitions
                .Select(definition => definition.Split('=', 2))
                .Select(parts => $"#define {parts[0]} {parts.ElementAtOrDefault(1) ?? "1"}\n")
        );

    private static string Typedefs(CTarget target)
    {
        var text = new StringBuilder();
        (int, string)[] widths = [(8, "char"), (16, "short"), (32, target.IsAvr ? "long" : "int"), (64, "long long")];
        foreach (var (bits, type) in widths)
        {
            text.AppendLine(
                $"typedef signed {type} int{bits}_t, int_least{bits}_t, __int{bits}_t, __s{bits}, s{bits}, "
                    + $"i{bits}, int{bits}, sint{bits}, INT{bits}, gint{bits};"
            );
            text.AppendLine(
                $"typedef unsigned {type} uint{bits}_t, uint_least{bits}_t, __uint{bits}_t, u_int{bits}_t, "
                    + $"__u{bits}, u{bits}, uint{bits}, UINT{bits}, guint{bits};"
            );
        }

        var pointer = $"int{target.PointerBytes * 8}_t";
        text.AppendLine(
            $$"""
            typedef {{pointer}} intptr_t, ptrdiff_t, ssize_t, INT_PTR, LONG_PTR;
            typedef u{{pointer}} uintptr_t, size_t, UINT_PTR, ULONG_PTR, DWORD_PTR, SIZE_T;
            typedef __int128 __int128_t; typedef unsigned __int128 __uint128_t;
            typedef char CHAR, char8_t;
            typedef uint8_t BYTE, UCHAR, u_char, uchar;
            typedef int16_t SHORT;
            typedef uint16_t WORD, USHORT, u_short, ushort, sa_family_t;
            typedef int32_t INT, LONG, LONG32, HRESULT, NTSTATUS;
            typedef uint32_t DWORD, DWORD32, ULONG, ULONG32, UINT, COLORREF, u_int, uint, in_addr_t;
            typedef int64_t LONGLONG, LONG64, LARGE_INTEGER, intmax_t, off64_t;
            typedef uint64_t QWORD, ULONGLONG, ULONG64, DWORD64, DWORDLONG, ULARGE_INTEGER, uintmax_t;
            typedef unsigned long u_long, ulong;
            typedef float FLOAT, float32_t;
            typedef double DOUBLE, float64_t;
            typedef void *HANDLE, *PVOID, *LPVOID, *LPSTR, *LPCSTR, *LPWSTR, *LPCWSTR;
            namespace std { typedef uint8_t byte; }
            typedef int64_t int_fast64_t; typedef uint64_t uint_fast64_t;
            typedef uint64_t __aligned_u64 __attribute__((aligned(8))); typedef uint16_t __sum16; typedef uint32_t __wsum;
            typedef struct { WORD year, month, day_of_week, day, hour, minute, second, milliseconds; } SYSTEMTIME;
            struct timespec { time_t tv_sec; long tv_nsec; };
            struct timeval { {{(target.IsWindows ? "__time32_t" : "time_t")}} tv_sec; long tv_usec; };
            struct sockaddr_in { sa_family_t sin_family; in_port_t sin_port; struct in_addr sin_addr; uint8_t sin_zero[8]; };
            struct sockaddr_in6 { sa_family_t sin6_family; in_port_t sin6_port; __be32 sin6_flowinfo; struct in6_addr sin6_addr; uint32_t sin6_scope_id; };
            struct sockaddr { sa_family_t sa_family; uint8_t sa_data[14]; };
            """
        );
        if (target.IsAvr || target.IsArduino)
        {
            var word = target.Abi == Abi.Esp8266 ? "uint16_t" : "unsigned int";
            text.AppendLine($"typedef uint8_t byte; typedef {word} word; typedef bool boolean;");
        }

        if (target.IsAvr)
        {
            text.AppendLine(
                """
                typedef int8_t int_fast8_t; typedef int16_t int_fast16_t; typedef int32_t int_fast32_t;
                typedef uint8_t uint_fast8_t; typedef uint16_t uint_fast16_t; typedef uint32_t uint_fast32_t;
                typedef unsigned __int24 __uint24; typedef unsigned int u_int, uint;
                """
            );
        }
        else if (!target.MayBeFirmware)
        {
            text.AppendLine(
                $$"""
                typedef int8_t int_fast8_t; typedef long int_fast16_t, int_fast32_t;
                typedef uint8_t uint_fast8_t; typedef unsigned long uint_fast16_t, uint_fast32_t;
                struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst; {{(
                    target.IsLinux ? "long tm_gmtoff; uintptr_t tm_zone;" : ""
                )}} };
                """
            );
        }

        if (target.IsLinux)
        {
            text.AppendLine(
                $$"""
                typedef int32_t pid_t, __pid_t, __kernel_pid_t, key_t, clockid_t;
                typedef uint32_t uid_t, gid_t, id_t, mode_t, socklen_t, useconds_t;
                typedef uint64_t dev_t{{(target.LongBytes == 8 ? ", ino_t" : "")}};
                typedef long suseconds_t, clock_t, __kernel_long_t;
                typedef unsigned long pthread_t, __kernel_ulong_t;
                struct sockaddr_storage { sa_family_t ss_family; uint8_t ss_data[126]; } __attribute__((aligned(sizeof(long))));
                """
            );
        }

        return text.ToString();
    }
}
