using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.C.Targets;

/// <summary>
/// Stands in for the macros of the compiler and the system's headers. Those of the importing machine would describe
/// that machine, and not the one that wrote the file. A header may define any of them differently.
/// </summary>
internal static class BuiltInMacros
{
    /// <summary>The macros as <c>#define</c> lines.</summary>
    public static string Text(CTarget target)
    {
        string[] groups =
        [
            Processor(target),
            Compiler(target),
            Sizes(target),
            Limits(target),
            ByteOrder(target),
            .. Platform(target),
        ];
        return Directives(groups.SelectMany(group => group.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)));
    }

    /// <summary>Turns <c>NAME=VALUE</c> and <c>NAME</c> into directives, as a compiler's <c>-D</c> does.</summary>
    public static string Directives(IEnumerable<string> definitions) => string.Concat(definitions.Select(Directive));

    private static string Directive(string definition) =>
        definition.Split('=', 2) is [var name, var value] ? $"#define {name} {value}\n" : $"#define {definition} 1\n";

    private static string Processor(CTarget target) =>
        target.Abi switch
        {
            Abi.X64 => "__x86_64__ __x86_64 __amd64__ __amd64 __LP64__ _LP64 __SIZEOF_INT128__=16",
            Abi.I386 => "__i386__ __i386",
            Abi.Arm when target.Endian == Endian.Little => "__arm__ __ARM_EABI__ __ARMEL__",
            Abi.Arm => "__arm__ __ARM_EABI__ __ARMEB__",
            Abi.Arm64 => "__aarch64__ __AARCH64EL__ __LP64__ _LP64 __SIZEOF_INT128__=16",
            Abi.Win64 => "_WIN32 WIN32 _WIN64 _M_X64=100 _M_AMD64=100",
            Abi.Avr => "__AVR__ __AVR AVR __WITH_AVRLIBC__ PROGMEM= EEMEM=",
            Abi.Esp32 => "__XTENSA__ __xtensa__ ESP32 ESP_PLATFORM PROGMEM= IRAM_ATTR= DRAM_ATTR= RTC_DATA_ATTR=",
            Abi.Esp8266 => "__XTENSA__ __xtensa__ ESP8266 PROGMEM= IRAM_ATTR= ICACHE_RAM_ATTR=",
            _ => "_WIN32 WIN32 _M_IX86=600",
        };

    private static string Compiler(CTarget target)
    {
        var version = target.IsWindows ? "_MSC_VER=1930" : "__GNUC__=12 __GNUC_MINOR__=2 __GNUC_PATCHLEVEL__=0";
        return $"{version} __STDC__ __STDC_VERSION__=201710L";
    }

    private static string Sizes(CTarget target)
    {
        var doubleBytes = target.IsAvr ? 4 : 8;
        return $"""
            __SIZEOF_POINTER__={target.PointerBytes} __SIZEOF_SIZE_T__={target.PointerBytes}
            __WORDSIZE={target.PointerBytes * 8} __SIZEOF_LONG__={target.LongBytes} __SIZEOF_INT__={target.IntBytes}
            __SIZEOF_SHORT__=2 __SIZEOF_LONG_LONG__=8 __SIZEOF_FLOAT__=4 __SIZEOF_DOUBLE__={doubleBytes}
            __CHAR_BIT__=8 CHAR_BIT=8
            """;
    }

    private static string Limits(CTarget target)
    {
        var chars = target.IsCharSigned ? "CHAR_MAX=127 CHAR_MIN=(-128)" : "CHAR_MAX=255 CHAR_MIN=0 __CHAR_UNSIGNED__";
        var literals32 = target.IsAvr ? "UINT32_C(x)=x##UL INT32_C(x)=x##L" : "UINT32_C(x)=x##U INT32_C(x)=x";
        return $"""
            {chars} SCHAR_MAX=127 UCHAR_MAX=255 SHRT_MAX=32767 USHRT_MAX=65535
            INT_MAX={SignedMax(target.IntBytes)} UINT_MAX={UnsignedMax(target.IntBytes)}U INT_MIN=(-INT_MAX-1)
            LONG_MAX={SignedMax(target.LongBytes)}L ULONG_MAX={UnsignedMax(target.LongBytes)}UL
            SIZE_MAX={UnsignedMax(target.PointerBytes)}U UINTPTR_MAX=SIZE_MAX INTPTR_MAX=(SIZE_MAX/2)
            LLONG_MAX=INT64_MAX ULLONG_MAX=UINT64_MAX __INT_MAX__=INT_MAX __LONG_MAX__=LONG_MAX __SIZE_MAX__=SIZE_MAX
            INT8_MAX=127 UINT8_MAX=255 INT16_MAX=32767 UINT16_MAX=65535 INT8_MIN=(-128) INT16_MIN=(-32767-1)
            INT32_MAX=0x7fffffff UINT32_MAX=0xffffffffU INT32_MIN=(-INT32_MAX-1)
            INT64_MAX=0x7fffffffffffffffLL UINT64_MAX=0xffffffffffffffffULL
            UINT8_C(x)=x UINT16_C(x)=x {literals32} UINT64_C(x)=x##ULL INT64_C(x)=x##LL BIT(n)=(1UL<<(n))
            """;

        static string SignedMax(int bytes) => "0x7" + new string('f', (bytes * 2) - 1);

        static string UnsignedMax(int bytes) => "0x" + new string('f', bytes * 2);
    }

    private static string ByteOrder(CTarget target)
    {
        var isLittle = target.Endian == Endian.Little;
        var order = isLittle ? 1234 : 4321;
        var marks = isLittle ? "__LITTLE_ENDIAN_BITFIELD" : "__BIG_ENDIAN_BITFIELD __BIG_ENDIAN__";
        return $"""
            __ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 __BYTE_ORDER__={order} {marks}
            __LITTLE_ENDIAN=1234 __BIG_ENDIAN=4321 __BYTE_ORDER={order}
            LITTLE_ENDIAN=1234 BIG_ENDIAN=4321 BYTE_ORDER={order}
            """;
    }

    private static IEnumerable<string> Platform(CTarget target)
    {
        yield return "ETH_ALEN=6 ETHER_ADDR_LEN=6";
        yield return target.IsWindows
            ? "MAX_PATH=260 ANYSIZE_ARRAY=1 FAR= NEAR="
            : "IFNAMSIZ=16 IF_NAMESIZE=16 INET_ADDRSTRLEN=16 INET6_ADDRSTRLEN=46";
        if (target.IsLinux)
        {
            yield return "__linux__ __linux __gnu_linux__ __unix__ __unix __ELF__ PATH_MAX=4096 NAME_MAX=255";
        }

        if (target.IsArduino)
        {
            yield return "ARDUINO=10819";
        }

        if (target is { IsArduino: true, Abi: Abi.Avr or Abi.Esp32 or Abi.Esp8266 })
        {
            yield return $"ARDUINO_ARCH_{target.Abi}".ToUpperInvariant();
        }
    }
}
