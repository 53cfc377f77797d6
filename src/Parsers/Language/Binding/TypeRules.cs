using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Which types go together.</summary>
internal static class TypeRules
{
    public static bool IsNumber(this DataType type) => type.Kind is TypeKind.Integer or TypeKind.Float;

    public static bool IsOrdered(this DataType type) => type.IsNumber() || type.Kind is TypeKind.Text or TypeKind.Bytes;

    /// <summary>
    /// The narrowest type that holds both; <see cref="DataType.Any"/> if they have nothing in common.
    /// </summary>
    public static DataType Combine(DataType first, DataType second) =>
        (first.Kind, second.Kind) switch
        {
            _ when first == second => first,
            _ when first.IsNumber() && second.IsNumber() => DataType.Float,
            (TypeKind.User, TypeKind.User) => DataType.Struct,
            (TypeKind.Array, TypeKind.Array) => DataType.ArrayOf(Combine(first.Item!, second.Item!)),
            _ => DataType.Any,
        };

    public static bool CanPass(DataType argument, DataType parameter) =>
        (argument.Kind, parameter.Kind) switch
        {
            (_, TypeKind.Any) => true,
            (TypeKind.User, TypeKind.User) => parameter.User is null || argument == parameter,
            (TypeKind.Array, TypeKind.Array) => CanPass(argument.Item!, parameter.Item!),
            _ => argument == parameter,
        };

    /// <returns>Null if the comparison is allowed, else why not.</returns>
    public static string? CheckComparison(DataType left, DataType right, bool needsOrder)
    {
        var areAlike = left == right || (left.IsNumber() && right.IsNumber());
        return (left.Kind, right.Kind) switch
        {
            _ when areAlike && left.IsOrdered() => null,
            (TypeKind.Enum or TypeKind.Boolean, _) when areAlike && !needsOrder => null,
            (TypeKind.Enum or TypeKind.Boolean, _) when areAlike =>
                $"{left} has no order. Use '==' or '!=', or compare '.to_i' of both sides.",
            (TypeKind.Enum, TypeKind.Enum) =>
                $"cannot compare {left} with another one, {right}. Compare '.to_i' of both sides.",
            _ => $"cannot compare {left} with {right}." + (Remedy(right, left) ?? Remedy(left, right)),
        };
    }

    /// <summary>The end of a message about a value of the wrong type.</summary>
    public static string ButThisIs(DataType found, DataType wanted) => $"but this is {found}.{Remedy(found, wanted)}";

    /// <summary>
    /// A sentence, with a space before it, on how to get <paramref name="wanted"/>; null if there is no short way.
    /// </summary>
    public static string? Remedy(DataType found, DataType wanted) =>
        (found.Kind, wanted.Kind) switch
        {
            (TypeKind.Integer, TypeKind.Enum) when wanted.Enum!.Labels.Count > 0 =>
                $" Write a label, such as {wanted.Enum}::{wanted.Enum.Labels.Values.First()}.",
            (TypeKind.Integer, TypeKind.Boolean) => " Compare the integer, as in 'x != 0'.",
            (TypeKind.Integer, TypeKind.Float) => " Write a decimal point, or add '.as<f8>'.",
            (TypeKind.Integer, TypeKind.Text) => " Add '.to_s' to the integer.",
            (TypeKind.Integer, TypeKind.Bytes) => " Write bytes as a list, such as [0x7e].",
            (TypeKind.Float or TypeKind.Boolean or TypeKind.Enum or TypeKind.Text, TypeKind.Integer) =>
                $" Use an integer, or convert {found} with '.to_i'.",
            (TypeKind.Bytes, TypeKind.Text) => " Decode the bytes with '.to_s(\"UTF-8\")'.",
            (TypeKind.User, TypeKind.Stream) => " Add '._io'.",
            (TypeKind.User, _) when found.User?.Intrinsic is not (null or Intrinsic.None) => " Add '.value'.",
            (TypeKind.Any, _) or (TypeKind.User, TypeKind.User) => " Say which type it is with '.as<type>'.",
            _ => null,
        };
}
