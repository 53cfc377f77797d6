using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.Pascal;

/// <param name="Dialect">If null, a <c>{$MODE}</c> in the source means Free Pascal, and its absence Delphi.</param>
/// <param name="Abi">If null, x86-64 for Free Pascal and 32-bit Windows for Delphi.</param>
internal sealed record PascalOptions(PascalDialect? Dialect = null, Abi? Abi = null);
