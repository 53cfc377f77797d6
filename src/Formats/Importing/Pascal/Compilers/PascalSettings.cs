using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.Pascal.Compilers;

/// <summary>The compiler's switches that decide sizes and offsets, as they stand at one point of a source.</summary>
internal sealed record PascalSettings(Abi Abi, bool IsFreePascal)
{
    public int IntegerBytes { get; init; } = 4;

    public int CharBytes { get; init; } = 1;

    public int EnumBytes { get; init; } = 1;

    /// <summary>Sets grow in steps of this many bytes; 0 is Free Pascal's choice between 4 and 32.</summary>
    public int SetStepBytes { get; init; } = 1;

    /// <summary>
    /// The most that a field is aligned to; null is Free Pascal's default, which has rules of its own.
    /// </summary>
    public int? FieldAlignment { get; init; }

    public bool HasLongStrings { get; init; }

    public bool RealIsReal48 { get; init; }

    /// <summary><c>packed</c> means <c>bitpacked</c>.</summary>
    public bool PacksBits { get; init; }

    /// <summary>Neither an option nor the source named the compiler.</summary>
    public bool IsAssumed { get; init; }

    /// <summary>What Free Pascal defines in this mode, such as FPC_DELPHI.</summary>
    public string ModeSymbol { get; init; } = "";

    public int PointerBytes => Abi is Abi.X64 or Abi.Arm64 or Abi.Win64 ? 8 : 4;

    public bool IsTurbo => !IsFreePascal && IntegerBytes == 2;

    public static PascalSettings For(PascalDialect dialect, Abi? abi)
    {
        var delphi = new PascalSettings(abi ?? Abi.Win32, IsFreePascal: false)
        {
            FieldAlignment = 8,
            HasLongStrings = true,
        };
        var freePascal = new PascalSettings(abi ?? Abi.X64, IsFreePascal: true);
        return dialect switch
        {
            PascalDialect.Delphi => delphi,
            PascalDialect.DelphiUnicode => delphi with { CharBytes = 2 },
            PascalDialect.Turbo => new(abi ?? Abi.I386, IsFreePascal: false)
            {
                FieldAlignment = 1,
                IntegerBytes = 2,
                RealIsReal48 = true,
            },
            PascalDialect.Fpc => freePascal.InMode("FPC")!,
            PascalDialect.ObjFpc => freePascal.InMode("OBJFPC")!,
            _ => freePascal.InMode("DELPHI")!,
        };
    }

    /// <summary>The conditional symbols that the compiler defines.</summary>
    public IEnumerable<string> Symbols()
    {
        var compiler = this switch
        {
            { IsFreePascal: true } => "FPC VER3 VER3_2 ENDIAN_LITTLE FPC_LITTLE_ENDIAN",
            { IsTurbo: true } => "VER70 MSDOS",
            { CharBytes: 2 } => "DCC CONDITIONALEXPRESSIONS UNICODE",
            _ => "CONDITIONALEXPRESSIONS",
        };
        var system = Abi switch
        {
            _ when IsTurbo => "CPU86",
            Abi.X64 => "CPU64 CPUX86_64 CPUX64 CPU64BITS LINUX UNIX",
            Abi.I386 => "CPU32 CPU386 CPUI386 CPUX86 CPU32BITS LINUX UNIX",
            Abi.Arm => "CPU32 CPUARM CPU32BITS LINUX UNIX",
            Abi.Arm64 => "CPU64 CPUAARCH64 CPUARM64 CPU64BITS LINUX UNIX",
            Abi.Win64 => "CPU64 CPUX86_64 CPUX64 CPU64BITS MSWINDOWS WINDOWS WIN64",
            _ => "CPU32 CPU386 CPUI386 CPUX86 CPU32BITS MSWINDOWS WINDOWS WIN32",
        };
        var features = Abi switch
        {
            Abi.X64 => "CPUAMD64 FPC_HAS_TYPE_EXTENDED",
            Abi.Win64 => "CPUAMD64",
            Abi.I386 or Abi.Win32 => "FPC_HAS_TYPE_EXTENDED",
            _ => "",
        };
        var own = IsFreePascal ? $"{ModeSymbol} {features} FPC_HAS_TYPE_DOUBLE FPC_HAS_TYPE_SINGLE VER3_2_2" : "";
        return $"{compiler} {system} {own}".Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>The settings after <c>{$MODE}</c>; null for a mode that is not supported.</summary>
    public PascalSettings? InMode(string mode)
    {
        var symbol = mode is "FPC" or "DEFAULT" ? "" : "FPC_" + mode.Replace("UNICODE", "");
        return SizesIn(mode) is { } settings ? settings with { ModeSymbol = symbol } : null;
    }

    private PascalSettings? SizesIn(string mode) =>
        mode switch
        {
            "FPC" or "DEFAULT" or "OBJFPC" => this with
            {
                IntegerBytes = mode == "OBJFPC" ? 4 : 2,
                EnumBytes = 4,
                SetStepBytes = 0,
                HasLongStrings = false,
            },
            "TP" => this with { IntegerBytes = 2, EnumBytes = 1, SetStepBytes = 1, HasLongStrings = false },
            "DELPHI" or "DELPHIUNICODE" => this with
            {
                IntegerBytes = 4,
                EnumBytes = 1,
                SetStepBytes = 1,
                HasLongStrings = true,
                CharBytes = mode == "DELPHI" ? 1 : 2,
            },
            _ => null,
        };
}
