namespace Ingest.Formats.Importing.Flags;

/// <summary>For an import that no command line asks for: every flag is left out.</summary>
internal sealed class NoFlags : FlagValues
{
    public override bool Get(SwitchFlag flag) => false;

    public override IReadOnlyList<string> Get(ListFlag flag) => [];

    public override int? Get(SizeFlag flag) => null;

    protected override string? TextOf(ImportFlag flag) => null;
}
