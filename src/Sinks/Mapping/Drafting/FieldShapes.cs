using System.Runtime.CompilerServices;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>
/// What the mapping asks of a field's shape. A structure is a user type, but not one of the built-in integers of
/// varying length, which are stored as numbers.
/// </summary>
internal static class FieldShapes
{
    /// <summary>The table of each case asks about the switch again, and there may be thousands.</summary>
    private static readonly ConditionalWeakTable<Field, UserType[]> StructuresOfSwitches = [];

    public static bool IsStructure(Reading reading) => reading is UserReading { Type.Intrinsic: Intrinsic.None };

    /// <summary>The structures that the field is read as.</summary>
    public static IReadOnlyList<UserType> Structures(this Field field) =>
        field.Reading is SwitchReading ? StructuresOfSwitches.GetValue(field, ListStructures) : ListStructures(field);

    /// <summary>The types that a type's own fields are read as. Those of payloads have tables of their own.</summary>
    public static IEnumerable<UserType> TypesInside(UserType type) =>
        type.Fields.Where(field => !field.ReadsPayload).SelectMany(LayoutWalk.UserTypes);

    public static bool WantsJson(this Field field) => field.Conversion.As == "jsonb";

    private static UserType[] ListStructures(Field field) =>
        [.. field.UserTypes().Where(type => type.Intrinsic == Intrinsic.None).Distinct()];
}
