using System.Text;
using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.C.Targets;

/// <summary>
/// Stands in for the typedefs and structs of the system's headers, as they are on the target. A header may define any
/// of them differently.
/// </summary>
internal static class BuiltInTypedefs
{
    private const string AvrLibc = """
        typedef int8_t int_fast8_t; typedef int16_t int_fast16_t; typedef int32_t int_fast32_t;
        typedef uint8_t uint_fast8_t; typedef uint16_t uint_fast16_t; typedef uint32_t uint_fast32_t;
        typedef unsigned __int24 __uint24; typedef unsigned int u_int, uint;
        """;

    /// <summary>The declarations as C.</summary>
    public static string Text(CTarget target)
    {
        var text = new StringBuilder();
        text.AppendLine(OfWidth(8, "char"));
        text.AppendLine(OfWidth(16, "short"));
        text.AppendLine(OfWidth(32, target.IsAvr ? "long" : "int"));
        text.AppendLine(OfWidth(64, "long long"));
        text.AppendLine(Everywhere(target));
        if (target.IsAvr || target.IsArduino)
        {
            var word = target.Abi == Abi.Esp8266 ? "uint16_t" : "unsigned int";
            text.AppendLine($"typedef uint8_t byte; typedef {word} word; typedef bool boolean;");
        }

        if (target.IsAvr)
        {
            text.AppendLine(AvrLibc);
        }
        else if (!target.MayBeFirmware)
        {
            text.AppendLine(Hosted(target));
        }

        if (target.IsLinux)
        {
            text.AppendLine(Linux(target));
        }

        return text.ToString();
    }

    private static string OfWidth(int bits, string type) =>
        $"""
            typedef signed {type} int{bits}_t, int_least{bits}_t, __int{bits}_t, __s{bits}, s{bits},
                i{bits}, int{bits}, sint{bits}, INT{bits}, gint{bits};
            typedef unsigned {type} uint{bits}_t, uint_least{bits}_t, __uint{bits}_t, u_int{bits}_t,
                __u{bits}, u{bits}, uint{bits}, UINT{bits}, guint{bits};
            """;

    private static string Everywhere(CTarget target)
    {
        var pointer = $"int{target.PointerBytes * 8}_t";
        var seconds = target.IsWindows ? "__time32_t" : "time_t";
        return $$"""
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
            typedef uint64_t __aligned_u64 __attribute__((aligned(8)));
            typedef uint16_t __sum16; typedef uint32_t __wsum;
            typedef struct { WORD year, month, day_of_week, day, hour, minute, second, milliseconds; } SYSTEMTIME;
            struct timespec { time_t tv_sec; long tv_nsec; };
            struct timeval { {{seconds}} tv_sec; long tv_usec; };
            struct sockaddr_in {
                sa_family_t sin_family; in_port_t sin_port; struct in_addr sin_addr; uint8_t sin_zero[8];
            };
            struct sockaddr_in6 {
                sa_family_t sin6_family; in_port_t sin6_port; __be32 sin6_flowinfo;
                struct in6_addr sin6_addr; uint32_t sin6_scope_id;
            };
            struct sockaddr { sa_family_t sa_family; uint8_t sa_data[14]; };
            """;
    }

    /// <summary>What Linux and Windows have, and firmware may not.</summary>
    private static string Hosted(CTarget target)
    {
        var zone = target.IsLinux ? "long tm_gmtoff; uintptr_t tm_zone;" : "";
        return $$"""
            typedef int8_t int_fast8_t; typedef long int_fast16_t, int_fast32_t;
            typedef uint8_t uint_fast8_t; typedef unsigned long uint_fast16_t, uint_fast32_t;
            struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst; {{zone}} };
            """;
    }

    private static string Linux(CTarget target)
    {
        var wide = target.LongBytes == 8 ? "dev_t, ino_t" : "dev_t";
        return $$"""
            typedef int32_t pid_t, __pid_t, __kernel_pid_t, key_t, clockid_t;
            typedef uint32_t uid_t, gid_t, id_t, mode_t, socklen_t, useconds_t;
            typedef uint64_t {{wide}};
            typedef long suseconds_t, clock_t, __kernel_long_t;
            typedef unsigned long pthread_t, __kernel_ulong_t;
            struct sockaddr_storage { sa_family_t ss_family; uint8_t ss_data[126]; }
                __attribute__((aligned(sizeof(long))));
            """;
    }
}
