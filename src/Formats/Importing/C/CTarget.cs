using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.C;

/// <summary>The sizes and alignments of C's own types under one ABI.</summary>
internal sealed record CTarget(Abi Abi, Endian Endian, bool HasShortEnums)
{
    public bool IsWindows => Abi is Abi.Win64 or Abi.Win32;

    /// <summary>The program is built with Arduino's core, which has macros and types of its own.</summary>
    public bool IsArduino { get; init; }

    public bool IsAvr => Abi == Abi.Avr;

    /// <summary>Its C library may be newlib or another, so the sizes of some system types are not known.</summary>
    public bool MayBeFirmware => Abi is Abi.Arm or Abi.Esp32 or Abi.Esp8266;

    public bool IsCharSigned => !IsArm && !MayBeFirmware;

    public int IntBytes => IsAvr ? 2 : 4;

    public int PointerBytes =>
        Abi switch
        {
            Abi.X64 or Abi.Arm64 or Abi.Win64 => 8,
            Abi.Avr => 2,
            _ => 4,
        };

    public int LongBytes => Abi is Abi.X64 or Abi.Arm64 ? 8 : 4;

    public bool IsArm => Abi is Abi.Arm or Abi.Arm64;

    /// <summary>32-bit ARM may as well be firmware, whose C library has other sizes.</summary>
    public bool IsLinux => Abi is Abi.X64 or Abi.I386 or Abi.Arm64;

    /// <summary>What <c>aligned</c> means without a number.</summary>
    public int LargestAlignment =>
        Abi switch
        {
            Abi.Avr => 1,
            Abi.Arm => 8,
            _ => 16,
        };

    public string Description =>
        Abi switch
        {
            Abi.X64 => "x86-64",
            Abi.I386 => "i386",
            Abi.Arm => "32-bit ARM",
            Abi.Arm64 => "64-bit ARM",
            Abi.Win64 => "64-bit Windows",
            Abi.Avr => "AVR",
            Abi.Esp32 => "the ESP32",
            Abi.Esp8266 => "the ESP8266",
            _ => "32-bit Windows",
        };

    public IntegerShape Integer(int bytes, bool isSigned) =>
        new(bytes, AlignmentOf(bytes), isSigned, bytes == 1 && !isSigned ? IntegerRole.Byte : IntegerRole.Number);

    public ValueShape Value(int bytes, KsyField field) => new(bytes, AlignmentOf(bytes), field);

    /// <summary>The type that a run of keywords names, such as <c>unsigned long int</c>.</summary>
    public Shape Basic(List<string> words)
    {
        var isSigned = !words.Contains("unsigned");
        var longs = words.Count(word => word == "long");
        return words.Find(word => word is not ("signed" or "unsigned" or "long" or "int")) switch
        {
            _ when words.Contains("_Complex") => new Unmappable(
                "is a complex number. Declare it as an array of two in a copy of the header."
            ),
            "void" => new Unmappable("has the type void, which has no size."),
            "_Bool" => new IntegerShape(1, 1, false, IntegerRole.Boolean),
            "char" when words.Count == 1 => new IntegerShape(1, 1, IsCharSigned, IntegerRole.Character),
            "char" or "__int8" => Integer(1, isSigned),
            "short" or "__int16" => Integer(2, isSigned),
            "__int24" => Integer(3, isSigned),
            "__int32" => Integer(4, isSigned),
            "__int64" => Integer(8, isSigned),
            "__int128" => Integer(16, isSigned),
            "float" => Value(4, KsyField.OfType("f4")),
            "double" when IsAvr => Value(4, KsyField.OfType("f4")) with
            {
                Assumption = longs > 0 ? "long double is taken to have 4 bytes. From avr-gcc 10 on it has 8." : null,
            },
            "double" when longs > 0 && Abi is Abi.X64 or Abi.I386 => Value(
                Abi == Abi.X64 ? 16 : 12,
                KsyField
                    .OfSize(Abi == Abi.X64 ? 16 : 12)
                    .With("-as", "float80")
                    .With("-endian", FileOutline.Spell(Endian))
            ),
            "double" when longs > 0 && Abi == Abi.Arm64 => new Unmappable(
                "is a 128-bit float, which has no column type. Declare it as unsigned __int128 in a copy of the header."
            ),
            "double" => Value(8, KsyField.OfType("f8")),
            _ => Integer(
                longs switch
                {
                    0 => IntBytes,
                    1 => LongBytes,
                    _ => 8,
                },
                isSigned
            ),
        };
    }

    public IntegerShape Enum(Int128 least, Int128 greatest, bool isPacked)
    {
        if (IsWindows)
        {
            return Integer(4, greatest <= int.MaxValue);
        }

        var leastBytes = isPacked || HasShortEnums ? 1 : IntBytes;
        return Integer(Math.Max(IntegerShape.BytesFor(least, greatest), leastBytes), isSigned: least < 0) with
        {
            Assumption =
                Abi == Abi.Arm && !isPacked && !HasShortEnums
                    ? "Enums are taken to have 4 bytes, as on ARM Linux. "
                        + "For firmware built with arm-none-eabi-gcc, add --short-enums."
                    : null,
        };
    }

    private int AlignmentOf(int bytes) =>
        Abi switch
        {
            Abi.Avr => 1,
            Abi.I386 => Math.Min(bytes, 4),
            _ => bytes,
        };
}
