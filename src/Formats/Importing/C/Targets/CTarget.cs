using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.C.Targets;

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

    /// <summary>32-bit ARM is left out: it is often firmware, whose C library has other sizes.</summary>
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
        if (words.Contains("_Complex"))
        {
            return new Unmappable("is a complex number. Declare it as an array of two in a copy of the header.");
        }

        var isSigned = !words.Contains("unsigned");
        var longs = words.Count(word => word == "long");
        return words.Find(word => word is not ("signed" or "unsigned" or "long" or "int")) switch
        {
            "void" => new Unmappable("has the type void, which has no size."),
            "_Bool" => new IntegerShape(1, 1, IsSigned: false, IntegerRole.Boolean),
            "char" when words.Count == 1 => new IntegerShape(1, 1, IsCharSigned, IntegerRole.Character),
            "char" or "__int8" => Integer(1, isSigned),
            "short" or "__int16" => Integer(2, isSigned),
            "__int24" => Integer(3, isSigned),
            "__int32" => Integer(4, isSigned),
            "__int64" => Integer(8, isSigned),
            "__int128" => Integer(16, isSigned),
            "float" => Float(4),
            "double" when longs > 0 => LongDouble(),
            "double" => Float(IsAvr ? 4 : 8),
            _ when longs == 0 => Integer(IntBytes, isSigned),
            _ => Integer(longs == 1 ? LongBytes : 8, isSigned),
        };
    }

    public IntegerShape Enum(Int128 least, Int128 greatest, bool isPacked)
    {
        if (IsWindows)
        {
            return Integer(4, isSigned: greatest <= int.MaxValue);
        }

        var isShort = isPacked || HasShortEnums;
        var bytes = Math.Max(IntegerShape.BytesFor(least, greatest), isShort ? 1 : IntBytes);
        var shape = Integer(bytes, isSigned: least < 0);
        if (Abi != Abi.Arm || isShort)
        {
            return shape;
        }

        return shape with
        {
            Assumption =
                "Enums are taken to have 4 bytes, as on ARM Linux. "
                + "For firmware built with arm-none-eabi-gcc, add --short-enums.",
        };
    }

    private Shape LongDouble() =>
        Abi switch
        {
            Abi.Avr => Float(4) with
            {
                Assumption = "long double is taken to have 4 bytes. From avr-gcc 10 on it has 8.",
            },
            Abi.X64 => Float80(paddedBytes: 16),
            Abi.I386 => Float80(paddedBytes: 12),
            Abi.Arm64 => new Unmappable(
                "is a 128-bit float, which has no column type. Declare it as unsigned __int128 in a copy of the header."
            ),
            _ => Float(8),
        };

    private ValueShape Float(int bytes) => Value(bytes, KsyField.OfType($"f{bytes}"));

    private ValueShape Float80(int paddedBytes) =>
        Value(
            paddedBytes,
            KsyField.OfSize(paddedBytes).With("-as", "float80").With("-endian", FileOutline.Spell(Endian))
        );

    private int AlignmentOf(int bytes) =>
        Abi switch
        {
            Abi.Avr => 1,
            Abi.I386 => Math.Min(bytes, 4),
            _ => bytes,
        };
}
