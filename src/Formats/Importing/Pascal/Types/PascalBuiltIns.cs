using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.Pascal.Types;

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

    public static PascalType? Find(string name, PascalSettings settings)
    {
        var upper = name.ToUpperInvariant();
        return FindInteger(upper, settings)
            ?? FindScalar(upper, settings)
            ?? FindRecord(upper, settings)
            ?? FindStringOrReference(upper, settings);
    }

    public static PascalType Refused(string reason) => new(new Unmappable(reason));

    public static PascalType Character(int bytes) =>
        new(new IntegerShape(bytes, bytes, IsSigned: false, IntegerRole.Character), (0, (1 << (bytes * 8)) - 1));

    /// <summary>The smallest integer type, of at least so many bytes, that holds the range.</summary>
    public static IntegerShape Holding(Int128 low, Int128 high, int leastBytes = 1)
    {
        var bytes = Math.Max(IntegerShape.BytesFor(low, high), leastBytes);
        return new IntegerShape(bytes, bytes, IsSigned: low < 0);
    }

    /// <summary>Marks a type that differs between compilers, if none was named.</summary>
    public static PascalType Assumed(PascalType type, PascalSettings settings)
    {
        const string Assumption =
            "The source names no compiler, so this is laid out as by Delphi 2007: "
            + "Integer has 4 bytes, Char and enums 1. "
            + "For another, add --dialect delphi-unicode, turbo, fpc, objfpc or fpc-delphi; "
            + "--dialect delphi confirms this one.";
        return settings.IsAssumed ? type with { Shape = type.Shape with { Assumption = Assumption } } : type;
    }

    private static PascalType? FindInteger(string name, PascalSettings settings) =>
        name switch
        {
            "BYTE" or "UINT8" or "UCHAR" or "CUINT8" or "CUCHAR" => Unsigned(1),
            "SHORTINT" or "INT8" or "CINT8" or "CSCHAR" => Signed(1),
            "WORD" or "UINT16" or "USHORT" or "CUINT16" or "CUSHORT" => Unsigned(2),
            "SMALLINT" or "INT16" or "SHORT" or "CINT16" or "CSHORT" => Signed(2),
            "LONGWORD" => Unsigned(IsDelphiOnLinux(settings) ? 8 : 4),
            "LONGINT" => Signed(IsDelphiOnLinux(settings) ? 8 : 4),
            "CARDINAL" or "DWORD" or "UINT32" or "UINT" or "ULONG" or "FIXEDUINT" => Unsigned(4),
            "CUINT32" or "CUINT" or "COLORREF" or "TALPHACOLOR" => Unsigned(4),
            "INT32" or "LONG" or "FIXEDINT" or "CINT32" or "CINT" or "TCOLOR" or "HRESULT" => Signed(4),
            "QWORD" or "UINT64" or "ULONGLONG" or "CUINT64" => Unsigned(8),
            "INT64" or "LONGLONG" or "CINT64" => Signed(8),
            "INTEGER" => Assumed(Signed(settings.IntegerBytes), settings),
            "NATIVEINT" or "PTRINT" or "SIZEINT" or "INTPTR" => Assumed(Signed(settings.PointerBytes), settings),
            "NATIVEUINT" or "PTRUINT" or "SIZEUINT" or "UINTPTR" => Assumed(Unsigned(settings.PointerBytes), settings),
            _ => null,
        };

    private static PascalType? FindScalar(string name, PascalSettings settings) =>
        name switch
        {
            "BOOLEAN" or "BYTEBOOL" or "BOOLEAN8" => Boolean,
            "WORDBOOL" or "BOOLEAN16" => Truth(2),
            "LONGBOOL" or "BOOLEAN32" or "BOOL" => Truth(4),
            "QWORDBOOL" or "BOOLEAN64" => Truth(8),
            "ANSICHAR" or "UTF8CHAR" => Character(1),
            "WIDECHAR" or "UNICODECHAR" or "WCHAR" => Character(2),
            "CHAR" => Assumed(Character(settings.CharBytes), settings),
            "SINGLE" or "FLOAT32" or "CFLOAT" => Float(4),
            "DOUBLE" or "FLOAT64" or "CDOUBLE" => Float(8),
            "REAL" => Assumed(settings.RealIsReal48 ? Real48(settings) : Float(8), settings),
            "REAL48" => Real48(settings),
            "EXTENDED" => Assumed(Extended(settings), settings),
            "COMP" => Value(8, alignment: 8, KsyField.OfType("s8")),
            "CURRENCY" => Value(8, alignment: 8, KsyField.OfType("s8").WithYaml("-scale", "0.0001")),
            "TDATETIME" or "TDATE" or "TTIME" => OleDate(),
            "TFILETIME" or "FILETIME" => new PascalType(ValueShape.FileTime),
            "TGUID" => Value(16, alignment: 4, KsyField.OfSize(16).With("-as", "guid")),
            _ => null,
        };

    private static PascalType? FindRecord(string name, PascalSettings settings) =>
        name switch
        {
            "TPOINT" => RecordOf("point", Signed(4), "x y"),
            "TPOINTF" => RecordOf("point_f", Float(4), "x y"),
            "TSMALLPOINT" => RecordOf("small_point", Signed(2), "x y"),
            "TRECT" => RecordOf("rect", Signed(4), "left top right bottom"),
            "TTIMESTAMP" => RecordOf("time_stamp", Signed(4), "time date"),
            "TSYSTEMTIME" or "SYSTEMTIME" when settings.Abi is Abi.Win32 or Abi.Win64 => RecordOf(
                "system_time",
                Unsigned(2),
                "year month day_of_week day hour minute second milliseconds"
            ),
            _ => null,
        };

    private static PascalType? FindStringOrReference(string name, PascalSettings settings) =>
        name switch
        {
            "STRING" when settings.HasLongStrings => ManagedString,
            "STRING" or "SHORTSTRING" => new PascalType(new ShortStringShape(byte.MaxValue)),
            "ANSISTRING" or "WIDESTRING" or "UNICODESTRING" => ManagedString,
            "UTF8STRING" or "RAWBYTESTRING" or "TFILENAME" => ManagedString,
            "POINTER" or "PCHAR" or "PANSICHAR" or "PWIDECHAR" or "PBYTE" or "VARIANT" or "OLEVARIANT" => Pointer,
            "TOBJECT" or "TBYTES" or "TSTRINGLIST" or "TSTRINGS" or "TLIST" => Pointer,
            _ => null,
        };

    private static bool IsDelphiOnLinux(PascalSettings settings) =>
        settings is { IsFreePascal: false, Abi: Abi.X64 or Abi.Arm64 };

    private static PascalType Float(int bytes) => Value(bytes, alignment: bytes, KsyField.OfType($"f{bytes}"));

    private static PascalType Real48(PascalSettings settings) =>
        Value(6, alignment: settings.IsFreePascal ? 1 : 2, KsyField.OfSize(6).With("-as", "real48"));

    private static PascalType Extended(PascalSettings settings)
    {
        if (settings.Abi is Abi.Win64 or Abi.Arm or Abi.Arm64)
        {
            return Float(8);
        }

        var bytes = IsDelphiOnLinux(settings) ? 16 : 10;
        var alignment = settings.IsFreePascal || bytes == 16 ? 16 : 8;
        return Value(bytes, alignment, KsyField.OfSize(bytes).With("-as", "float80"));
    }

    private static PascalType OleDate() =>
        Value(
            8,
            alignment: 8,
            KsyField.OfType("f8").With("-as", "timestamp").With("-unit", "day").With("-epoch", "ole")
        );

    private static PascalType Signed(int bytes)
    {
        var half = Int128.One << ((bytes * 8) - 1);
        return new PascalType(new IntegerShape(bytes, bytes, IsSigned: true), (-half, half - 1));
    }

    private static PascalType Unsigned(int bytes)
    {
        var role = bytes == 1 ? IntegerRole.Byte : IntegerRole.Number;
        var count = Int128.One << (bytes * 8);
        return new PascalType(new IntegerShape(bytes, bytes, IsSigned: false, role), (0, count - 1));
    }

    /// <param name="fields">Their names, with spaces between. All have the one type.</param>
    private static PascalType RecordOf(string name, PascalType each, string fields)
    {
        var bytes = each.Shape.Alignment;
        var members = new List<RecordMember>();
        foreach (var field in fields.Split(' '))
        {
            members.Add(new RecordMember(field, Place: default, members.Count * bytes * 8, each.Shape));
        }

        var definition = new RecordDefinition(members, isOverlay: false) { Name = name };
        return new PascalType(new RecordShape(members.Count * bytes, bytes, definition));
    }

    private static PascalType Truth(int bytes) =>
        new(new IntegerShape(bytes, bytes, IsSigned: false, IntegerRole.Boolean), (0, 1));

    private static PascalType Value(int bytes, int alignment, KsyField field) =>
        new(new ValueShape(bytes, alignment, field));
}
