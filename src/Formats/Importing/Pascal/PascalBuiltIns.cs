using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.Pascal;

/// <summary>The types of the language, and those of its system units that records on disk hold.</summary>
internal static class PascalBuiltIns
{
    public static readonly PascalType Boolean = Truth(1);

    public static readonly PascalType Pointer = Refused(
        "is a reference: a file holds only its address, not what it refers to. "
            + "In a copy of the source, declare it as NativeUInt to keep the address."
    );

    private static readonly PascalType ManagedString = Refused(
        "is a managed string: the record holds only a pointer to its text. "
            + "If the program writes the text in place, declare it as string[N] or array[0..N] of AnsiChar."
    );

    public static PascalType? Find(string name, PascalSettings settings) =>
        name.ToUpperInvariant() switch
        {
            "BYTE" or "UINT8" or "UCHAR" or "CUINT8" or "CUCHAR" => Integer(1, false),
            "SHORTINT" or "INT8" or "CINT8" or "CSCHAR" => Integer(1, true),
            "WORD" or "UINT16" or "USHORT" or "CUINT16" or "CUSHORT" => Integer(2, false),
            "SMALLINT" or "INT16" or "SHORT" or "CINT16" or "CSHORT" => Integer(2, true),
            "LONGINT" when IsDelphiOnLinux(settings) => Integer(8, true),
            "LONGWORD" when IsDelphiOnLinux(settings) => Integer(8, false),
            "LONGWORD"
            or "CARDINAL"
            or "DWORD"
            or "UINT32"
            or "UINT"
            or "ULONG"
            or "FIXEDUINT"
            or "CUINT32"
            or "CUINT"
            or "COLORREF"
            or "TALPHACOLOR" => Integer(4, false),
            "LONGINT" or "INT32" or "LONG" or "FIXEDINT" or "CINT32" or "CINT" or "TCOLOR" or "HRESULT" => Integer(
                4,
                true
            ),
            "QWORD" or "UINT64" or "ULONGLONG" or "CUINT64" => Integer(8, false),
            "INT64" or "LONGLONG" or "CINT64" => Integer(8, true),
            "INTEGER" => Assumed(Integer(settings.IntegerBytes, true), settings),
            "NATIVEINT" or "PTRINT" or "SIZEINT" or "INTPTR" => Assumed(Integer(settings.PointerBytes, true), settings),
            "NATIVEUINT" or "PTRUINT" or "SIZEUINT" or "UINTPTR" => Assumed(
                Integer(settings.PointerBytes, false),
                settings
            ),
            "BOOLEAN" or "BYTEBOOL" or "BOOLEAN8" => Boolean,
            "WORDBOOL" or "BOOLEAN16" => Truth(2),
            "LONGBOOL" or "BOOLEAN32" or "BOOL" => Truth(4),
            "QWORDBOOL" or "BOOLEAN64" => Truth(8),
            "ANSICHAR" or "UTF8CHAR" => Character(1),
            "WIDECHAR" or "UNICODECHAR" or "WCHAR" => Character(2),
            "CHAR" => Assumed(Character(settings.CharBytes), settings),
            "SINGLE" or "FLOAT32" or "CFLOAT" => Value(4, 4, KsyField.OfType("f4")),
            "REAL" => Assumed(Find(settings.RealIsReal48 ? "Real48" : "Double", settings)!, settings),
            "DOUBLE" or "FLOAT64" or "CDOUBLE" => Value(8, 8, KsyField.OfType("f8")),
            "REAL48" => Value(6, settings.IsFreePascal ? 1 : 2, KsyField.OfSize(6).With("-as", "real48")),
            "EXTENDED" => Assumed(Extended(settings), settings),
            "COMP" => Value(8, 8, KsyField.OfType("s8")),
            "CURRENCY" => Value(8, 8, KsyField.OfType("s8").WithYaml("-scale", "0.0001")),
            "TDATETIME" or "TDATE" or "TTIME" => Value(
                8,
                8,
                KsyField.OfType("f8").With("-as", "timestamp").With("-unit", "day").With("-epoch", "ole")
            ),
            "TFILETIME" or "FILETIME" => Value(
                8,
                4,
                KsyField.OfType("u8").With("-as", "timestamp").With("-unit", "100ns").With("-epoch", "filetime")
            ),
            "TGUID" => Value(16, 4, KsyField.OfSize(16).With("-as", "guid")),
            "TPOINT" => RecordOf("point", Integer(4, true), "x", "y"),
            "TPOINTF" => RecordOf("point_f", Find("Single", settings)!, "x", "y"),
            "TSMALLPOINT" => RecordOf("small_point", Integer(2, true), "x", "y"),
            "TRECT" => RecordOf("rect", Integer(4, true), "left", "top", "right", "bottom"),
            "TTIMESTAMP" => RecordOf("time_stamp", Integer(4, true), "time", "date"),
            "TSYSTEMTIME" or "SYSTEMTIME" when settings.Abi is Abi.Win32 or Abi.Win64 => RecordOf(
                "system_time",
                Integer(2, false),
                "year",
                "month",
                "day_of_week",
                "day",
                "hour",
                "minute",
                "second",
                "milliseconds"
            ),
            "SHORTSTRING" => new PascalType(new ShortStringShape(byte.MaxValue)),
            "STRING" => settings.HasLongStrings ? ManagedString : Find("ShortString", settings),
            "ANSISTRING" or "WIDESTRING" or "UNICODESTRING" or "UTF8STRING" or "RAWBYTESTRING" or "TFILENAME" =>
                ManagedString,
            "POINTER"
            or "PCHAR"
            or "PANSICHAR"
            or "PWIDECHAR"
            or "PBYTE"
            or "TOBJECT"
            or "TBYTES"
            or "TSTRINGLIST"
            or "TSTRINGS"
            or "TLIST"
            or "VARIANT"
            or "OLEVARIANT" => Pointer,
            _ => null,
        };

    public static PascalType Refused(string reason) => new(new Unmappable(reason));

    public static PascalType Character(int bytes) =>
        new(new IntegerShape(bytes, bytes, false, IntegerRole.Character), (0, (1 << (bytes * 8)) - 1));

    /// <summary>The smallest integer type, of at least so many bytes, that holds the range.</summary>
    public static IntegerShape Holding(Int128 low, Int128 high, int leastBytes = 1)
    {
        var bytes = Math.Max(IntegerShape.BytesFor(low, high), leastBytes);
        return new IntegerShape(bytes, bytes, low < 0);
    }

    /// <summary>Marks a type that differs between compilers, if none was named.</summary>
    public static PascalType Assumed(PascalType type, PascalSettings settings) =>
        !settings.IsAssumed
            ? type
            : type with
            {
                Shape = type.Shape with
                {
                    Assumption =
                        "The source names no compiler, so this is laid out as by Delphi 2007: "
                        + "Integer has 4 bytes, Char and enums 1. "
                        + "For another, add --dialect delphi-unicode, turbo, fpc, objfpc or fpc-delphi; "
                        + "--dialect delphi confirms this one.",
                },
            };

    private static bool IsDelphiOnLinux(PascalSettings settings) =>
        settings is { IsFreePascal: false, Abi: Abi.X64 or Abi.Arm64 };

    private static PascalType Extended(PascalSettings settings)
    {
        var bytes = IsDelphiOnLinux(settings) ? 16 : 10;
        return settings.Abi is Abi.Win64 or Abi.Arm or Abi.Arm64
            ? Find("Double", settings)!
            : Value(
                bytes,
                settings.IsFreePascal || bytes == 16 ? 16 : 8,
                KsyField.OfSize(bytes).With("-as", "float80")
            );
    }

    private static PascalType Integer(int bytes, bool isSigned)
    {
        var count = Int128.One << (bytes * 8);
        var shape = new IntegerShape(
            bytes,
            bytes,
            isSigned,
            bytes == 1 && !isSigned ? IntegerRole.Byte : IntegerRole.Number
        );
        return new PascalType(shape, isSigned ? (-count / 2, (count / 2) - 1) : (0, count - 1));
    }

    private static PascalType RecordOf(string name, PascalType each, params string[] fields)
    {
        var bytes = each.Shape.Alignment;
        var members = fields.Select(
            (field, index) => new RecordMember(field, default, index * bytes * 8, each.Shape, null)
        );
        return new PascalType(
            new RecordShape(
                fields.Length * bytes,
                bytes,
                new RecordDefinition([.. members], isOverlay: false) { Name = name }
            )
        );
    }

    private static PascalType Truth(int bytes) =>
        new(new IntegerShape(bytes, bytes, false, IntegerRole.Boolean), (0, 1));

    private static PascalType Value(int bytes, int alignment, KsyField field) =>
        new(new ValueShape(bytes, alignment, field));
}
