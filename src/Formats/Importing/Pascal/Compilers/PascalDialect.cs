namespace Ingest.Formats.Importing.Pascal.Compilers;

internal enum PascalDialect
{
    /// <summary>Delphi up to 2007, whose <c>Char</c> has one byte.</summary>
    Delphi,
    DelphiUnicode,
    Turbo,
    Fpc,
    ObjFpc,
    FpcDelphi,
}
